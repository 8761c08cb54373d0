"""Small files with every kind of metadata, made without the code under test."""

import base64
import io
import struct

import numpy as np
import pytest
import tifffile
from PIL import Image
from skimage import data

PHOTO = data.astronaut()[100:148, 150:214]
FIRMWARE = b"FIRMWARE 1.2.3\0\0"
XMP = (
    b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF><rdf:Description xmp:Rating="5" '
    b'tiff:Orientation="%d"><exif:PixelXDimension>64</exif:PixelXDimension>'
    b"<dc:rights>\xc2\xa9 2024</dc:rights></rdf:Description></rdf:RDF></x:xmpmeta>"
)
IPTC = b"\x1c\x02\x00\x00\x02\x00\x04\x1c\x02\x19\x00\x04reef"
PLACE = [
    (33550, "d", 3, (30, 30, 0)),
    (33922, "d", 6, (0, 0, 0, 5e5, 4e6, 0)),
    (34737, "s", 0, "UTM|"),
]


def encoded(pixels, kind, **options):
    buffer = io.BytesIO()
    Image.fromarray(pixels).save(buffer, kind, **options)
    return buffer.getvalue()


def camera_exif(order="<", orientation=6, adobe_rgb=False, note_at=400):
    """Lay out a block as cameras do, with a maker note that counts offsets from the header."""

    def directory(*records, following=0):
        packed = [
            struct.pack(order + "HHI", tag, kind, count)
            + (
                value
                if isinstance(value, bytes)
                else struct.pack(order + ("H2x" if kind == 3 else "I"), value)
            )
            for tag, kind, count, value in records
        ]
        return (
            struct.pack(order + "H", len(records))
            + b"".join(packed)
            + struct.pack(order + "I", following)
        )

    note, thumbnail = (
        directory((7, 2, 16, note_at + 18)) + FIRMWARE,
        encoded(~PHOTO[::2, ::2], "JPEG"),
    )
    main = [
        (271, 2, 6, 120),
        (274, 3, 1, orientation),
        (282, 5, 1, 128),
        (283, 5, 1, 136),
        (296, 3, 1, 2),
    ]
    camera = [(37121, 7, 4, b"\1\2\3\0"), (37380, 10, 1, 144), (37500, 7, len(note), note_at)]
    camera += [
        (40961, 3, 1, 0xFFFF if adobe_rgb else 1),
        (40962, 3, 1, 64),
        (40963, 4, 1, 48),
        (40965, 4, 1, 260),
    ]
    parts = {
        0: (b"II*\0" if order == "<" else b"MM\0*") + struct.pack(order + "I", 8),
        8: directory(*main, (34665, 4, 1, 160), (34853, 4, 1, 290), following=320),
        120: b"Canon\0",
        128: struct.pack(order + "6I", 300, 1, 600, 1, 2, 3),
        160: directory(*camera),
        260: directory((1, 2, 4, b"R03\0" if adobe_rgb else b"R98\0")),
        290: directory((1, 2, 2, b"N\0\0\0")),
        320: directory((259, 3, 1, 6), (513, 4, 1, note_at + 40), (514, 4, 1, len(thumbnail))),
        note_at: note,
        note_at + 40: thumbnail,
    }
    block = b""
    for start, part in parts.items():
        block = block.ljust(start, b"\0") + part
    return block


def segment(marker, content):
    return struct.pack(">BBH", 0xFF, marker, len(content) + 2) + content


def camera_jpeg(*more, orientation=6, **options):
    resources = b"Photoshop 3.0\0" + b"8BIM\x04\x04\0\0" + len(IPTC).to_bytes(4) + IPTC
    exif = b"Exif\0\0" + camera_exif(orientation=orientation, **options)
    jpeg = encoded(PHOTO, "JPEG", quality=98, subsampling=0, exif=exif, xmp=XMP % orientation)
    return jpeg[:2] + segment(0xED, resources) + b"".join(more) + jpeg[2:]


# Made by cjxl. A lossy grey ramp from 0 to 127, with a profile like Adobe RGB:
LOSSY_RAMP = base64.b64decode("""
/woDHkjhmWFAwjwAKtlKA7F8ddvBPhR3iLortPwlV0LoqY+wcxcDF2UM3LQxwMwmNbOFXY2tkKuhdfG080QgP+JcNYvFv4ilFX+B
xaWuEwIMO/jaChtKmyrKWgZ4m0qLBhhI+ipaBih5KAQEJSYnByfx7fQ7+YMM6/gGOPoKmyubeopKQ+21sgA6TWNdKsCp3v777zzl
/QroBNovpP/+u2+o//7brwj2cqFAXShnEHxagkP5fNgygdA2oKAwuG+Fx5mYRBjIg/q6eZoBABKIADgCj/wpAQBQoTLKuMHLuZ4v
P3RYTNu4ztBW2xaWJIqMY5N0AoeQAqmOMcbIyBgZY4ytGiNjZC0mG9oA4FtSvv9oePxPDJipO7vFvjOZ5zX/eLK9btNX5VRFSP9A
dYJsjSGyog4QmAxkq0IK3G2WoqQYg6SJKNWA0x/8YMjn8Ik7KkMz8Kd4npor4mZ0bwPwfg==
""")
# A lossless ramp over all of PQ, with an intensity target of 4000 cd/m²:
PQ_RAMP_JXL = base64.b64decode("""
AAAADEpYTCANCocKAAAAFGZ0eXBqeGwgAAAAAGp4bCAAAAAJanhsbAoAAACGanhsY/8KAY6AH4A8eqDXAAAAABAIAgEAoAFLKDQW
PjcKCgpKCiKKbDjHlunCBQIIqNiBHgABAgQIESBAgBABAgQIESBAgBABAgQIESBAgAAhAgQIECJAgAAhAgQIECJAgAAhAgQIECBE
gAABQgQIECBEgAABQgQIECBEtMEPAtnBAQ==
""")


def raw_file(*further_tags):
    """A DNG of a dark and a light grey, under a light that the camera has measured."""
    pytest.importorskip("rawpy")
    light = np.tile([[0.8, 1], [1, 0.4]], (32, 48)) * np.repeat([0.125, 0.5], 48)
    from_xyz = [3.2406, -1.5372, -0.4986, -0.9689, 1.8758, 0.0415, 0.0557, -0.204, 1.057]
    tags = [
        (271, "s", 0, "Maker"),
        (272, "s", 0, "Test 1"),
        (306, "s", 0, "2020:03:09 19:44:44"),
        (33421, "H", 2, (2, 2)),  # the pattern of the colour filters
        (33422, "B", 4, (0, 1, 1, 2)),
        (50706, "B", 4, (1, 4, 0, 0)),  # the version of DNG
        (50721, "2i", 9, [n for value in from_xyz for n in (round(value * 1e4), 10_000)]),
        (50728, "2I", 3, (8, 10, 1, 1, 4, 10)),  # the colour of white as shot
        *further_tags,
    ]
    samples = (65535 * light).astype(np.uint16)
    tifffile.imwrite(file := io.BytesIO(), samples, photometric="cfa", extratags=tags)
    return file.getvalue()


def bmp_with_profile(profile):
    rows = PHOTO[::-1, :, ::-1].tobytes()
    header = struct.pack("<IiiHHII32x4s48x", 124, 64, 48, 1, 24, 0, len(rows), b"DEBM")
    header += struct.pack("<4I", 4, 124 + len(rows), len(profile), 0)
    return struct.pack("<2sI4xI", b"BM", 138 + len(rows + profile), 138) + header + rows + profile


def map_tiff(dtype=np.uint8, no_data=0, **options):
    """Return a file of R, G, B and near infrared with a corner of no-data, and its samples."""
    samples = np.dstack([PHOTO, PHOTO[::-1, :, 0]]).clip(1, 254)
    samples = (
        samples * (1 if dtype == np.uint8 else 257.0 if dtype == np.uint16 else 1 / 255)
    ).astype(dtype)
    samples[np.add(*np.indices(samples.shape[:2])) < 30] = no_data
    buffer, tags = io.BytesIO(), [*PLACE, (42113, "s", 0, str(no_data))]
    tifffile.imwrite(
        buffer, samples, photometric="rgb", extrasamples=[0], extratags=tags, **options
    )
    return buffer.getvalue(), samples


#: `PHOTO[::2, ::2]` as x265 codes it, in 8 bits and in 10 with alpha. No encoder is needed to test.
HEIC = {name: base64.b85decode("".join(text.split())) for name, text in {
    "two images": """
    0000eW^{RQXk}?*00000ZE0pPXk}?*ZE0a<ZE0pPXk}?*ZE0a<0008bZDn*}000000000XXk=`10000000000aA{+700
    0000000000000000004sdC7Z2$lO00062000<iWMOmw00000AOIKu00000AOIKu003ZVY;R)$0000)KmY^)0RR910000
    2{Qv;~0000000I910ssL3000000003100000000O80{{R300004`~U#}0000000I*L1ONd50000000031000O8000O80
    03fXX>Mi!000001ONa46=`l}WdZ;I0RRC20BCk&F#rGn02OI&W@Q2Z00002003ulX=DHZ000$fZf0cy000310{{SMc4I
    LB0000LX>Mj^0ssI200aO4XL4y|00001kZEvoZ~y=SWNC0?ZvX%Qc4&5ELjePD000000000003PrF{Qda&000jIAOHaX
    7(f9G0ssF4Z~y=U0FVFx0{{R603NymKp_AD04hQO0RwOV00RJ!0009300RIXpdf(-mg=sW=HNg;z<>Y%0|0;k00RJoA^
    -sZ21EhDbHRxK000zeb8uw<00000002M$002M$000zeb8uw<00000001BW000;O000nhX?SS>000032nYxO004Gqc4I>
    U18@KU000000000U@BsY%`1k+-4+9_o0RR|40Sp2E{{wIU00RJ!0009300RIXx&lBU0096hLID8-Z~y=U0FVFx0{{R60
    3M(qfd!W8uA1iHKtRBN00093fB*mk0E8j{0RRR>0l{;@i2wiq6lrsCWdHyG00000KmY&$KmY&$6lrsCWdHyG00000AOH
    XW7ytkO5O8UDX#fBK00RgJ2mk;8Bx!JMVE_OC000001ONd7fdT*m0t18q0|JEx00aUDhyVZpC~0zKW&i*H000004rFO<
    X8-~K0RRC2000hTX>Df!1ONd50{{R78f|1@bN~PW`zQgg4#*}voDjeox_6pfgpo&e5;Pk4Dg`u7i>&&HxfsW_50@Vexv
    wpeVknn4WB)6<*%{3>Iy4a=^J{lHx&e&QS)lpF)-J~w=;mkO4lOlT(WIxcgcOcu5F!400Fd8v!}{E@LVj%64{;@e7@RW
    C%%%S9+#4xu1V725wBH!PTj0{6_ygUHx*9_C+D7~;K#80P>16wnT=z2e853*rEQ|vvI24flLpqy#OqR&Uqd(y6ILvo4k
    B&b~*M|spBhQit#gY7tUXbA>c-ifqeC%>SbSX>xrjo5fE*~h8YHd|%;#QB^2_PTVBU1nNW)<J$viSkKfwXZ@hEFV~x?3
    p#0#jZiT8gJQtQNPaa1!urn<2s5IaiR!MYKh_bYq);BmL$?DW-(&O~rAj`CrglQBy49hHu~i?a!01Phb_!=LOU00D+Dz
    %FSNcuUMy|UzNDkm%_3|#bFPjIa28qE+)7D0uLR52??!L_z@$F`{_<Mn&L7c*i8*ht_`>230Yc3byzJKpT5G71^nS9<1
    ??n32!r0<mVoL>*hL~=fR5vY6V_Dmbdf?@l&__Zr=u{HJyrZtk4bEU4e{-+g7%`L+$JpIz(C$BnZ4b9<<rQG&fK_a*cC
    gIgYzkdj5N+bCE0OH<M^^mz|Zg%-+zh0006HC;_hy$R;?X5<ngkT?l!#X68gl&};UY>X~z@acu3Dj(b8;<qyHmL2YXP`
    ~(XF37Z}JWS^iT(Fc~_6NzdO6$K*yg;$JdEL_}+obW{!46_TjV^3y@$L<`a<=iF#!1k`A%EqOo?Q`x^e5`<Lr7^0U)(A
    f$!SBodgFU?Z;(VmuHe`RW);twzyxLQcoptI(jm|N@Z!`|~RhWg}B$-d~WLO{$7<JEZ+lC=j5y%M7)jJ~oKUY$t!0+Pi
    rIv*$8a6Dp<Zl0@kKS%WhhdA+?f}`74XE#SGb1T?!yj9cRTlueN_Fw*3_Bzf=LH9^!~{+G&<eIgJHRn5&&5Jp-mNqhVp
    Yj5W_k@0pc*Vkk^F)Iy=}q(r3|)AuZO!1hd)44=M9w5-7$zICns=!i5TwP);S>QY9NlTiE93_es7{L{f2mLhrz2Q=J_6
    5%3h@d80dn6&@C?OVRZ|oR0pXa(-=o`6o>BHVf=kmT{?D6f)}Y!37Fgyx8=7Y*}uiElRn`fFg`&O1gPJO3NrGq1Kr{-*
    fKa6p-!wgk2D3F!U*%C<9d)&Ww@Nkd^zFvVMRBzlSOpTO;4u$xwD|@t3&>PlHL8g1Jy5_{!JnGI2HOe(6beJ&MfKkcw{
    ueUglLA_axQ?=*r&tNovjS_@Q!j*({}a0?q48;#R7=EegtBa67;
    """,
    "deep": """
    0000SW^{RQXk}?*00000ZE0pPXk}?*ZE0a<0008}ZDn*}000000000XXk=`10000000000aA{+700000000000000000
    0004sdC7Z2$lO00062000<iWMOmw00000AOIKu00000AOIKu003ZVY;R)$0000)KmY^)0RR91000039{>RW0000000HC
    x0ssL3000000003100000000O80{{R3000050{{U40000000Dad1ONd50000000031000O8000O8003fXX>Mi!000001
    ONa46=`l}WdZ;I0RRC20BCk&F#rGn02OI&W@Q2Z00002003ulX=DHZ000$fZf0cy000310{{SMc4ILB0000LX>Mj^0ss
    I200aO4XL4y|00001uxW5|Z~y=SgK2PMZvX%Qb!c{DLjeQ`000000000003PrF{Qdg+000jIAOHaX7eE0F0ssF52mk;B
    0G+r100RI39=ZZRApijYDnbDP1PA~C0|1@40009303M(qfdtuZs_Cw71OyBS000932mk;B00=-L00967L;=Bb!HEC>02
    FC+aAg1h0000006+i$06+i$02FC+aAg1h0000003ZMW02lxO01$9#cxeCt0009D3JL%K0C8w`V?zN12mk;8000000018
    F0Q~&=`TzhA10Vna02e?33<3ZD1PA~C0|1@)0009303NymKp_AD0472K0R#vD00RJ>_y7O{0017qf&>#~x~rzSupj^c0
    {|cZ00RIaA^-sZ21EhDbHRxK000zeb8uw<00000002M$002M$000zeb8uw<00000001BW000;O000hfX?SS>000013IG
    5ACt-DXLjV8(0CjS1I&E-eXF6zQc4Im+FflbcVRd+EWI8bb0000bX>e^}0000000004009Dl0ssO61B3tr0)++u1Oo?%
    i2wiqHfeHYW&i*H000004rFO<X8-~K0RRC2000hTX>Df!1ONd50{{R34q<h8YyboR0RRF300U=jWMOmw00H1A0k00oCN
    iH1Kpqoa2zj(c9Rs9jHSkl^=$%<ii8gB+mC4D5P_Ke(O<(dTmp5Z6(w4o13hCGFcGKk`rrm1W);1kxOuCmR#r}GNCLB%
    deG)W&T1!_Nu(zw5OO>RQi=fyW=wfLx$=@WZ`4CVqAPoXYc;UT8KiqQ&?kai3UHR3m*bWydNyJZOMy%>{dUswh{x1;yt
    mnB^c7LQKv>_+X_2i>{vQBO(+SRfh*8DsX6bjDIrJ8UH4Hjfn=drVRr8ljM8-ooAbY7e|#PKaa&j<Rk#Wu~qh!x#L^+A
    ibn%KYw6b{n3047+Vyh3;nacS_gzqD4?Eo>2@JsMy1%EC6<frskqIGH`1RZd${dP`&&vWXgA|1pmu@K5@d0#h3+r`C^J
    cRUdrYXv6v&vT9xHCUOT2mcno!ncI=)$LGh;aG`Q1CJ*|j%uCj*BmEz%z0+Tx+R_&++^<}@I{+)m-ZRdMO#)r5%+LDu4
    mJv<oJZr4ng&kZvn$Qh^@1#Tg{GJlump~!FvbX4yR@a225W*1DOka^wX45i!+keJU|~%!VeZ71nzyZij7@$TH2WT3IC6
    &8LQ0x_D$!K>~PJf()LOSv_pfnt?20g@D%tcDt~|g00DO>0j?d8M$`CYF==vt02JeoHpHbYpA1$&g5q@(;_bMK<6&C2X
    R|*Gn!iCj_vbfq^A?-Hwdh^u#Vw`_ZPKLJi`CC?D9R-9qC6hB6at@W>o(V1A#|uaXwF*bOVkk?`HPq&grJaVw0rBDJRu
    hrhgd`!FXjTC^kUNVstVD4{3kn?MroA3!h$~m)HAgsvvDpMnesg}calxB+p;%_{}r63I6U0Vr=e~=IjZV$0);?mI?xH7
    e_B~W&blTs;S?_c3cgV5J7*W!kSWaP^ce}S>b6wulM)Ui??Cs=&j^4~Z8d!>kF9;%R@CW531LDiIKb0sGD0XmrEt8JS4
    `-^w#N#@bKP`l71)vB$&_DDB9lj4XF4Z6kcTphs80)229MdEW0oBIZkc|?tP>EL0accigH=xj-Lcy6uCYOCzJRnw|AWc
    +B=amh3SWAXbdxMKv5hWBbL+qQ`Ih=_ftXkS?GGq`+mhowb?O37@qY
    """,
}.items()}  # fmt: skip
