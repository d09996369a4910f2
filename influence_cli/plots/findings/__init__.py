"""The figures that commands other than `render` draw of what they found."""
