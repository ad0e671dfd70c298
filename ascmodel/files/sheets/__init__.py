"""From a file or a DataFrame to rows of cells, whatever its format."""
