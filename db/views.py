"""The views through which plain SQL reads a rewrite.

They use no function beyond SQLite's own, and no grouping, so that a condition on `g` or `z`
reaches the index and only that word's row is unpacked.
"""

# CROSS JOIN fixes the order of the loops.
_WORDS = """\
FROM tables
CROSS JOIN words ON words.row_set = tables.row_set
CROSS JOIN packed_rows ON packed_rows.row_set = words.row_set AND packed_rows.word = words.word"""

# A field's first half-byte is 0 or F, and the rest are the digits of the numerator.
_FIELD = "hex(substr(numerators, start, width))"
_DIGITS = f"ltrim({_FIELD}, 'F0')"
_G_IS_NEGATIVE = f"(({_FIELD} >= 'F') <> (conjugated AND imaginary))"
_Z_IS_NEGATIVE = f"({_G_IS_NEGATIVE} <> depth % 2)"
_MONOMIAL = "CASE WHEN imaginary THEN 'I*' ELSE '' END || monomial"
_IS_TERM = (
    f"monomials.level = tables.level AND monomials.weight = tables.weight AND {_DIGITS} <> ''"
)

# The size of a coefficient as text. CAST saturates, so a number fits 64 bits if it comes back
# unchanged. Where one does not, the common divisor `a` is NULL and the digits stay as they are.
_FRACTION = f"""\
(WITH RECURSIVE euclid(p, q, a, b) AS (
  SELECT p, q, CASE WHEN fits THEN CAST(p AS INTEGER) END, fits * CAST(q AS INTEGER)
  FROM (
    SELECT p, q, CAST(p AS INTEGER) || '/' || CAST(q AS INTEGER) = p || '/' || q AS fits
    FROM (SELECT {_DIGITS} AS p, denominator AS q))
  UNION ALL SELECT p, q, b, a % b FROM euclid WHERE b > 0)
SELECT coalesce(p / a, p) || coalesce(nullif('/' || coalesce(q / a, q), '/1'), '')
FROM euclid WHERE b = 0)"""
_DECIMAL = f"CAST({_DIGITS} AS REAL) / CAST(denominator AS REAL)"


def _rewrite(is_negative: str) -> str:
    """The sum of the terms, without factors of 1 or a leading plus sign."""
    return f"""\
(SELECT coalesce(
  CASE WHEN substr(group_concat(term, ''), 2, 1) = '-' THEN '-' ELSE '' END
  || substr(group_concat(term, ''), 4), '0')
FROM (
  SELECT CASE WHEN {is_negative} THEN ' - ' ELSE ' + ' END
    || substr(replace(' ' || {_FRACTION} || '*', ' 1*', ' '), 2) || {_MONOMIAL} AS term
  FROM monomials WHERE {_IS_TERM}
  ORDER BY position))"""


VIEWS = {
    "rewrites": f"""
SELECT level, weight, depth,
g,
{_rewrite(_G_IS_NEGATIVE)} AS g_equals,
z,
{_rewrite(_Z_IS_NEGATIVE)} AS z_equals
{_WORDS}""",
    "terms": f"""
SELECT tables.level, tables.weight, depth, g, z, position,
{_MONOMIAL} AS monomial,
CASE WHEN {_G_IS_NEGATIVE} THEN '-' ELSE '' END || {_FRACTION} AS g_coefficient,
CASE WHEN {_Z_IS_NEGATIVE} THEN '-' ELSE '' END || {_FRACTION} AS z_coefficient,
CASE WHEN {_G_IS_NEGATIVE} THEN -1 ELSE 1 END * {_DECIMAL} AS g_numeric,
CASE WHEN {_Z_IS_NEGATIVE} THEN -1 ELSE 1 END * {_DECIMAL} AS z_numeric
{_WORDS}
CROSS JOIN monomials ON {_IS_TERM}""",
}
