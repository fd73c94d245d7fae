"""The one reader of summands, and the form in which every class of sums takes them.

limits, spellings, scope, reader    from the syntax tree to `Products`
products                            that form: factors with linear arguments, each on its region
colours, palette, nests, regions    its powers of an index, its nested sums and its ranges
gammas, chambers                    reflection and multiplication; signs and poles
"""
