"""What a simulation notices while it steps: rest, cycles and the histories of single nodes."""
