# The engine: blocks of pixels, their ways in and out, arithmetic, and the processor.
