"""Lists of single assets, which take the place of a balance sheet's totals.

`blocks` finds the tables, `s0602`, `tripartite` and `export` read one form each, `legs` and
`derivatives` make contracts of their lines, `units`, `reconcile` and `look_through` lay the result
under the balance sheet, and `job` does it all.
"""
