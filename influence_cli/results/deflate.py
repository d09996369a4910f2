"""Compression and checksums in zlib's formats.

ISA-L computes them several times as fast as zlib. It has no wheel for Windows on ARM, so zlib stands in
there. Each reads what the other wrote. Levels 1 to 3 are valid in both.
"""

__all__ = ["compress", "crc32", "decompress"]

try:
    from isal.isal_zlib import compress, crc32, decompress
except ImportError:
    from zlib import compress, crc32, decompress
