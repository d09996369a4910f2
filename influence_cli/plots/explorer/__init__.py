"""The explorer: one web page that holds a result's data and the script that draws them.

`page` assembles it, `layers` says what it holds of each result, `packing` compresses that, and `thinning`
keeps it small. In the browser, `data.js` unpacks, `frame.js` and `panels.js` draw, and `page.js` follows the
reader.
"""
