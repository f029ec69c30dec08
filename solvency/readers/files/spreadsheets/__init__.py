"""One module for each format of workbook. Each gives the sheets' names and a reader of grids."""
