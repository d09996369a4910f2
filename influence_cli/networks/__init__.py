"""Networks: degree distributions, generators and file readers."""
