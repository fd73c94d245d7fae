"""Compact tables: the primitive columns, and the coaction for all the others.

Call a generator of depth one a *letter*. For a letter f of weight r, the derivative D_f of a word
is the sum over its cuts of size r (`iterated.coaction`) of the coefficient of f in the part that
is cut out, times the quotient. It is a value of a lower weight, known from the tables there.

Only the letters and the powers of pi have no derivative. So a value is determined by its
*coordinates*: the coefficients of each D_f in turn, and then its own in those *primitive* columns.
The *dual basis* has, for each coordinate, the value in which that one is 1 and the others are 0.
"""
