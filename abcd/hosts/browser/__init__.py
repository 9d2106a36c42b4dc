"""The explorer with no server: this package in a browser's web worker, and the export that puts it there."""
