"""Decode the scans of a JPEG file into its quantised coefficients (ITU-T T.81, annexes F and G).

A table has an entry for each 16 bits that may come next: its code's length times 256 plus its
symbol, or 0 if there is no such code. Nothing in the data is trusted.

Plain version: libjpeg's decoder.
"""

from libc.stdint cimport int16_t, uint8_t, uint16_t, uint64_t

cdef enum:
    MAX_PARTS = 4
    SLACK = 2  # bytes that some encoders leave out at the very end

cdef uint8_t[64] NATURAL
for k, (_, _, place) in enumerate(sorted(
        (u + v, u if (u + v) % 2 else v, 8 * u + v) for u in range(8) for v in range(8))):
    NATURAL[k] = place

#: Where each coefficient of the zigzag order lies in its block.
ZIGZAG = tuple([NATURAL[k] for k in range(64)])

cdef struct BitReader:
    const uint8_t* at
    const uint8_t* end
    uint64_t bits
    int count
    Py_ssize_t made_up  # bytes of zeros that were supplied after the data had ended
    bint failed

cdef struct SpectralBand:
    int first, last, shift
    bint progressive, refining
    int empty_blocks

cdef struct Part:
    int16_t* blocks
    Py_ssize_t pitch, block_rows, block_cols
    const uint16_t* dc
    const uint16_t* ac
    int16_t previous


cdef inline void refill(BitReader* r) noexcept nogil:
    cdef uint8_t byte
    while r.count <= 48:
        byte = 0
        if r.at < r.end and r.at[0] != 0xFF:
            byte = r.at[0]
            r.at += 1
        elif r.at + 1 < r.end and r.at[1] == 0:
            byte = 0xFF
            r.at += 2
        else:
            r.made_up += 1
        r.bits = (r.bits << 8) | byte
        r.count += 8


cdef inline int take(BitReader* r, int n) noexcept nogil:
    if r.count < n:
        refill(r)
    r.count -= n
    return <int>((r.bits >> r.count) & ((<uint64_t>1 << n) - 1))


cdef inline int symbol(BitReader* r, const uint16_t* table) noexcept nogil:
    cdef int entry = table[take(r, 16)]
    r.count += 16 - (entry >> 8)
    r.failed |= entry == 0
    return entry & 0xFF


cdef inline int signed_number(BitReader* r, int size) noexcept nogil:
    cdef int value = take(r, size)
    return value if size == 0 or value >> (size - 1) else value - (1 << size) + 1


cdef inline void read_mean(
    BitReader* r, SpectralBand* band, Part* part, int16_t* block
) noexcept nogil:
    if band.refining:
        block[0] |= take(r, 1) << band.shift
    else:
        part.previous += signed_number(r, symbol(r, part.dc) & 15)
        block[0] = <int16_t>(part.previous * (1 << band.shift))


cdef inline void read_band(
    BitReader* r, SpectralBand* band, Part* part, int16_t* block
) noexcept nogil:
    cdef int k = max(band.first, 1), code, run
    if band.empty_blocks:
        band.empty_blocks -= 1
        return
    while k <= band.last:
        code = symbol(r, part.ac)
        run = code >> 4
        if code & 15 == 0 and run < 15:
            band.empty_blocks = (1 << run) + take(r, run) - 1 if band.progressive else 0
            return
        k += run
        if code & 15 and k > 63:
            r.failed = True
        elif code & 15:
            block[NATURAL[k]] = <int16_t>(signed_number(r, code & 15) * (1 << band.shift))
        k += 1


cdef inline int pass_over(
    BitReader* r, SpectralBand* band, int16_t* block, int k, int zeros
) noexcept nogil:
    """Give one more bit to each coefficient that is not 0, as far as the zero after `zeros`."""
    cdef int bit = 1 << band.shift
    cdef int16_t* value
    while k <= band.last:
        value = block + NATURAL[k]
        if value[0] == 0:
            zeros -= 1
            if zeros < 0:
                break
        elif take(r, 1) and not value[0] & bit:
            value[0] += bit if value[0] > 0 else -bit
        k += 1
    return k


cdef inline void refine_band(
    BitReader* r, SpectralBand* band, Part* part, int16_t* block
) noexcept nogil:
    cdef int k = band.first, code, run, new
    while k <= band.last and band.empty_blocks == 0:
        code = symbol(r, part.ac)
        run = code >> 4
        if code & 15 == 0 and run < 15:
            band.empty_blocks = (1 << run) + take(r, run)
        else:
            new = (2 * take(r, 1) - 1) * (1 << band.shift) if code & 15 else 0
            k = pass_over(r, band, block, k, run)
            if new and k <= band.last:
                block[NATURAL[k]] = <int16_t>new
            k += 1
    if band.empty_blocks:
        pass_over(r, band, block, k, 64)
        band.empty_blocks -= 1


cdef inline void read_unit(
    BitReader* r, SpectralBand* band, Part* part, Py_ssize_t row, Py_ssize_t col
) noexcept nogil:
    cdef Py_ssize_t i, j
    cdef int16_t* block
    for i in range(row * part.block_rows, (row + 1) * part.block_rows):
        for j in range(col * part.block_cols, (col + 1) * part.block_cols):
            block = part.blocks + 64 * (i * part.pitch + j)
            if band.first == 0:
                read_mean(r, band, part, block)
            if band.last and band.refining:
                refine_band(r, band, part, block)
            elif band.last:
                read_band(r, band, part, block)
    r.failed |= 8 * (r.made_up - SLACK) > r.count


cdef void restart(BitReader* r, int number) noexcept nogil:
    while r.at + 1 < r.end and not (r.at[0] == 0xFF and 0xD0 <= r.at[1] <= 0xD7):
        r.at += 1
    if r.at + 1 < r.end and r.at[1] == 0xD0 + number:
        r.at += 2
    else:
        r.failed = True
    r.count = r.made_up = 0


def read_scan(const uint8_t[::1] data, parts, units, Py_ssize_t interval, spectrum,
              bint progressive):
    """Add one scan to the coefficients, and return whether it was sound.

    Each of `parts` is a channel's (rows, columns, 64) blocks, how many a unit has down and across,
    and its two tables. `units` are the rows and columns of those. `spectrum` is the first and last
    coefficient, and the bit that was and is now the lowest.
    """
    cdef Part[MAX_PARTS] table
    cdef Py_ssize_t rows = units[0], cols = units[1], count = len(parts), unit, c
    cdef SpectralBand band = SpectralBand(spectrum[0], spectrum[1], spectrum[3], progressive,
                                          spectrum[2] > 0, 0)
    cdef int16_t[:, :, ::1] blocks
    cdef const uint16_t[::1] dc, ac
    if not (data.shape[0] and count <= MAX_PARTS and 0 <= band.first <= band.last < 64
            and 0 <= band.shift < 14):
        return False
    for c in range(count):
        blocks, block_rows, block_cols, dc, ac = parts[c]
        if (rows * block_rows > blocks.shape[0] or cols * block_cols > blocks.shape[1]
                or blocks.shape[2] != 64
                or min(dc.shape[0], ac.shape[0]) < 1 << 16):
            return False
        table[c] = Part(&blocks[0, 0, 0], blocks.shape[1], block_rows, block_cols, &dc[0], &ac[0],
                        0)
    cdef BitReader r = BitReader(&data[0], &data[0] + data.shape[0], 0, 0, 0, False)
    with nogil:
        for unit in range(rows * cols):
            if interval and unit and unit % interval == 0:
                restart(&r, (unit // interval - 1) % 8)
                band.empty_blocks = 0
                for c in range(count):
                    table[c].previous = 0
            for c in range(count):
                read_unit(&r, &band, &table[c], unit // cols, unit % cols)
            if r.failed:
                break
    return not r.failed
