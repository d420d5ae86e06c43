"""A reader for each format. Outside this folder, only `saving` knows one."""
