"""Print benchmark tables as reStructuredText, ready for the manual."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path

import cv2

import skcolorspec

from .quality import (
    borders,
    color,
    dark,
    enhance,
    film,
    harm,
    hdr,
    jpeg,
    light,
    papers,
    series,
    vivid,
    weather,
)
from .speed import accelerated, calls, large, opencv, small, studio, video, waiting

TABLES = [
    "accelerated",
    "opencv",
    "small",
    "speed",
    "published",
    "scaling",
    "large",
    "waiting",
    "video",
    "studio",
    "quality",
]
QUALITY = {
    "enhance": enhance.tables,
    "harm": harm.harm,
    "denoise": color.denoising,
    "grain": dark.grain,
    "low-light": dark.low_light,
    "backlit": dark.backlit,
    "faded": dark.faded,
    "jpeg": jpeg.tables,
    "debias": color.debiasing,
    "colorize": color.colorization,
    "film": film.tables,
    "dabs": color.few_dabs,
    "vivid": vivid.table,
    "lab": color.lab_gamut,
    "channel": weather.lost_channel,
    "constancy": weather.constancy,
    "presets": light.presets,
    "real-presets": light.real_presets,
    "mixed": light.mixed_light,
    "haze": weather.haze,
    "fog": weather.fog,
    "look": weather.far_detail,
    "night": weather.night,
    "authors": weather.authors,
    "underwater": weather.underwater,
    "series": series.tables,
    "hdr": hdr.table,
    "papers": papers.tables,
    "borders": borders.borders,
}


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("table", nargs="?", default="speed", choices=TABLES)
    add("--megapixels", type=float, nargs="+", help="default: 12; for scaling, 1 100")
    add("--threads", type=int, nargs="+", help="default: all; for scaling, 1 2")
    add("--only", default="", metavar="REGEX", help="only the rows or tables with such a name")
    add(
        "--data",
        type=Path,
        help="for the tables on real images: a folder laid out as the manual describes",
    )
    options = parser.parse_args(arguments)
    skcolorspec.show_config()
    print(f"OpenCV {cv2.__version__}: {cv2.getCPUFeaturesLine()} (? marks what is not in use)")
    if options.table == "speed":
        for threads in options.threads or [cv2.getNumberOfCPUs()]:
            for megapixels in options.megapixels or [12]:
                calls.against_peers(megapixels, threads, options.only)
    elif options.table == "published":
        calls.published((options.megapixels or [12])[0])
    elif options.table == "scaling":
        calls.scaling(options.megapixels or [1, 100], options.threads or [1, 2], options.only)
    elif options.table == "large":
        large.folder()
        large.zarr_array()
    elif options.table == "waiting":
        waiting.table()
    elif options.table == "studio":
        studio.table()
    elif options.table == "video":
        video.tables(options.data and options.data / "video/reef.mp4")
    elif options.data is None:
        parser.error(f"{options.table} needs --data")
    elif options.table == "accelerated":
        accelerated.tables(options.data, options.only)
    elif options.table == "small":
        small.tables(options.data)
    elif options.table == "opencv":
        opencv.table(options.data, (options.threads or [cv2.getNumberOfCPUs()])[0], options.only)
    else:
        for name, table in QUALITY.items():
            if re.search(options.only, name):
                table(options.data)


if __name__ == "__main__":
    main()
