"""What all figures are drawn with: the house style, labels, fonts, axes and the mosaic of colours."""
