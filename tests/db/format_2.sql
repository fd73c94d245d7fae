-- Format 2, with one small table.
PRAGMA application_id = 1668119158;
PRAGMA user_version = 2;
BEGIN TRANSACTION;
CREATE TABLE "coaction_work" (
   "level" INTEGER NOT NULL,
   "weight" INTEGER NOT NULL,
   "name" TEXT NOT NULL,
   "checksum" INTEGER NOT NULL,
   "content" BLOB NOT NULL,
   PRIMARY KEY ("level", "weight", "name")
);
CREATE TABLE "compact_tables" (
   "level" INTEGER NOT NULL,
   "weight" INTEGER NOT NULL,
   "position" INTEGER NOT NULL,
   "dual_rows" INTEGER NOT NULL,
   PRIMARY KEY ("level", "weight", "position")
);
CREATE TABLE "generators" (
   "level" INTEGER NOT NULL,
   "weight" INTEGER NOT NULL,
   "position" INTEGER NOT NULL,
   "name" TEXT NOT NULL,
   "imaginary" INTEGER NOT NULL,
   "power" INTEGER NOT NULL,
   PRIMARY KEY ("level", "weight", "position")
);
INSERT INTO "generators" VALUES(3,1,1,'pi',1,1);
INSERT INTO "generators" VALUES(3,1,2,'log(3)',0,1);
CREATE TABLE "monomials" (
   "level" INTEGER NOT NULL,
   "weight" INTEGER NOT NULL,
   "position" INTEGER NOT NULL,
   "monomial" TEXT NOT NULL,
   "powers" TEXT NOT NULL,
   "imaginary" INTEGER NOT NULL,
   "denominator" TEXT NOT NULL,
   "start" INTEGER NOT NULL,
   "width" INTEGER NOT NULL,
   PRIMARY KEY ("level", "weight", "position")
);
INSERT INTO "monomials" VALUES(3,1,1,'pi','[["pi", 1]]',1,'6',1,1);
INSERT INTO "monomials" VALUES(3,1,2,'log(3)','[["log(3)", 1]]',0,'2',2,1);
CREATE TABLE "packed_rows" (
   "row_set" INTEGER NOT NULL,
   "word" INTEGER NOT NULL,
   "checksum" INTEGER NOT NULL,
   "numerators" BLOB NOT NULL,
   PRIMARY KEY ("row_set", "word")
);
INSERT INTO "packed_rows" VALUES(1,2,3001323228,X'0101');
CREATE TABLE "primitive_columns" (
   "level" INTEGER NOT NULL,
   "weight" INTEGER NOT NULL,
   "position" INTEGER NOT NULL,
   "monomial_position" INTEGER NOT NULL,
   "denominator" TEXT NOT NULL,
   "width" INTEGER NOT NULL,
   PRIMARY KEY ("level", "weight", "position")
);
CREATE TABLE "ranks" (
   "level" INTEGER NOT NULL,
   "weight" INTEGER NOT NULL,
   "position" INTEGER NOT NULL,
   "family" TEXT NOT NULL,
   "rank" INTEGER NOT NULL,
   PRIMARY KEY ("level", "weight", "position")
);
INSERT INTO "ranks" VALUES(3,1,1,'distribution',0);
INSERT INTO "ranks" VALUES(3,1,2,'weight one',0);
CREATE TABLE row_sets (
   id INTEGER PRIMARY KEY AUTOINCREMENT,
   level INTEGER NOT NULL,
   weight INTEGER NOT NULL
);
INSERT INTO "row_sets" VALUES(1,3,1);
CREATE TABLE "tables" (
   "level" INTEGER NOT NULL,
   "weight" INTEGER NOT NULL,
   "dimension" INTEGER NOT NULL,
   "bound" INTEGER NOT NULL,
   "row_set" INTEGER NOT NULL,
   "checksum" INTEGER NOT NULL,
   PRIMARY KEY ("level", "weight")
);
INSERT INTO "tables" VALUES(3,1,2,2,1,2642255924);
CREATE TABLE words (
   row_set INTEGER NOT NULL,
   word INTEGER NOT NULL,
   conjugated INTEGER NOT NULL,
   depth INTEGER NOT NULL,
   g TEXT NOT NULL,
   z TEXT NOT NULL,
   PRIMARY KEY (row_set, word, conjugated)
) WITHOUT ROWID;
INSERT INTO "words" VALUES(1,2,0,1,'G([exp(2*pi*I/3)],1)','Z([1],[exp(-2*pi*I/3)])');
INSERT INTO "words" VALUES(1,2,1,1,'G([exp(-2*pi*I/3)],1)','Z([1],[exp(2*pi*I/3)])');
CREATE INDEX "idx_words_g"
    ON "words" ("g");
CREATE INDEX "idx_words_z"
    ON "words" ("z");
CREATE VIEW "rewrites" AS 
SELECT level, weight, depth,
g,
(SELECT coalesce(
  CASE WHEN substr(group_concat(term, ''), 2, 1) = '-' THEN '-' ELSE '' END
  || substr(group_concat(term, ''), 4), '0')
FROM (
  SELECT CASE WHEN ((hex(substr(numerators, start, width)) >= 'F') <> (conjugated AND imaginary)) THEN ' - ' ELSE ' + ' END
    || substr(replace(' ' || (WITH RECURSIVE euclid(p, q, a, b) AS (
  SELECT p, q, CASE WHEN fits THEN CAST(p AS INTEGER) END, fits * CAST(q AS INTEGER)
  FROM (
    SELECT p, q, CAST(p AS INTEGER) || '/' || CAST(q AS INTEGER) = p || '/' || q AS fits
    FROM (SELECT ltrim(hex(substr(numerators, start, width)), 'F0') AS p, denominator AS q))
  UNION ALL SELECT p, q, b, a % b FROM euclid WHERE b > 0)
SELECT coalesce(p / a, p) || coalesce(nullif('/' || coalesce(q / a, q), '/1'), '')
FROM euclid WHERE b = 0) || '*', ' 1*', ' '), 2) || CASE WHEN imaginary THEN 'I*' ELSE '' END || monomial AS term
  FROM monomials WHERE monomials.level = tables.level AND monomials.weight = tables.weight AND ltrim(hex(substr(numerators, start, width)), 'F0') <> ''
  ORDER BY position)) AS g_equals,
z,
(SELECT coalesce(
  CASE WHEN substr(group_concat(term, ''), 2, 1) = '-' THEN '-' ELSE '' END
  || substr(group_concat(term, ''), 4), '0')
FROM (
  SELECT CASE WHEN (((hex(substr(numerators, start, width)) >= 'F') <> (conjugated AND imaginary)) <> depth % 2) THEN ' - ' ELSE ' + ' END
    || substr(replace(' ' || (WITH RECURSIVE euclid(p, q, a, b) AS (
  SELECT p, q, CASE WHEN fits THEN CAST(p AS INTEGER) END, fits * CAST(q AS INTEGER)
  FROM (
    SELECT p, q, CAST(p AS INTEGER) || '/' || CAST(q AS INTEGER) = p || '/' || q AS fits
    FROM (SELECT ltrim(hex(substr(numerators, start, width)), 'F0') AS p, denominator AS q))
  UNION ALL SELECT p, q, b, a % b FROM euclid WHERE b > 0)
SELECT coalesce(p / a, p) || coalesce(nullif('/' || coalesce(q / a, q), '/1'), '')
FROM euclid WHERE b = 0) || '*', ' 1*', ' '), 2) || CASE WHEN imaginary THEN 'I*' ELSE '' END || monomial AS term
  FROM monomials WHERE monomials.level = tables.level AND monomials.weight = tables.weight AND ltrim(hex(substr(numerators, start, width)), 'F0') <> ''
  ORDER BY position)) AS z_equals
FROM tables
CROSS JOIN words ON words.row_set = tables.row_set
CROSS JOIN packed_rows ON packed_rows.row_set = words.row_set AND packed_rows.word = words.word;
CREATE VIEW "terms" AS 
SELECT tables.level, tables.weight, depth, g, z, position,
CASE WHEN imaginary THEN 'I*' ELSE '' END || monomial AS monomial,
CASE WHEN ((hex(substr(numerators, start, width)) >= 'F') <> (conjugated AND imaginary)) THEN '-' ELSE '' END || (WITH RECURSIVE euclid(p, q, a, b) AS (
  SELECT p, q, CASE WHEN fits THEN CAST(p AS INTEGER) END, fits * CAST(q AS INTEGER)
  FROM (
    SELECT p, q, CAST(p AS INTEGER) || '/' || CAST(q AS INTEGER) = p || '/' || q AS fits
    FROM (SELECT ltrim(hex(substr(numerators, start, width)), 'F0') AS p, denominator AS q))
  UNION ALL SELECT p, q, b, a % b FROM euclid WHERE b > 0)
SELECT coalesce(p / a, p) || coalesce(nullif('/' || coalesce(q / a, q), '/1'), '')
FROM euclid WHERE b = 0) AS g_coefficient,
CASE WHEN (((hex(substr(numerators, start, width)) >= 'F') <> (conjugated AND imaginary)) <> depth % 2) THEN '-' ELSE '' END || (WITH RECURSIVE euclid(p, q, a, b) AS (
  SELECT p, q, CASE WHEN fits THEN CAST(p AS INTEGER) END, fits * CAST(q AS INTEGER)
  FROM (
    SELECT p, q, CAST(p AS INTEGER) || '/' || CAST(q AS INTEGER) = p || '/' || q AS fits
    FROM (SELECT ltrim(hex(substr(numerators, start, width)), 'F0') AS p, denominator AS q))
  UNION ALL SELECT p, q, b, a % b FROM euclid WHERE b > 0)
SELECT coalesce(p / a, p) || coalesce(nullif('/' || coalesce(q / a, q), '/1'), '')
FROM euclid WHERE b = 0) AS z_coefficient,
CASE WHEN ((hex(substr(numerators, start, width)) >= 'F') <> (conjugated AND imaginary)) THEN -1 ELSE 1 END * CAST(ltrim(hex(substr(numerators, start, width)), 'F0') AS REAL) / CAST(denominator AS REAL) AS g_numeric,
CASE WHEN (((hex(substr(numerators, start, width)) >= 'F') <> (conjugated AND imaginary)) <> depth % 2) THEN -1 ELSE 1 END * CAST(ltrim(hex(substr(numerators, start, width)), 'F0') AS REAL) / CAST(denominator AS REAL) AS z_numeric
FROM tables
CROSS JOIN words ON words.row_set = tables.row_set
CROSS JOIN packed_rows ON packed_rows.row_set = words.row_set AND packed_rows.word = words.word
CROSS JOIN monomials ON monomials.level = tables.level AND monomials.weight = tables.weight AND ltrim(hex(substr(numerators, start, width)), 'F0') <> '';
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('row_sets',1);
COMMIT;
