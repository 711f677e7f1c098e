"""One format a file. Their table is in ``exactk.io.catalogue``."""
