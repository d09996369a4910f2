"""The explorer: one web page that holds a result's data and the script that draws them.

| module | does |
|---|---|
| `page` | takes a request through the steps below, and tells the script all that it needs to know |
| `overlays` | finds the result that is explored, the theories over it, and how those differ from it |
| `tables` | gives the numbers that each cell has, and the ranges of their colours |
| `layers`, `packing` | read and compress those numbers and the histograms |
| `thinning` | leaves out cells until the page is small enough |
| `axes`, `settings` | describe the swept parameters, and all else that was set for the run |
| `assembly` | joins the template, the style, the script and the data into one file |

The script is in `script/`, and begins in `main.js`.
"""
