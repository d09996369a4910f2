"""Result files: their layout, writing, reading, export and comparison."""
