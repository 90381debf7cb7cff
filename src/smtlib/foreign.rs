//! The names of the theories that we do not have, so that a refusal can say which one is meant.

use super::symbols::SortValue;

/// Each theory, with its sorts and its functions. A function that ends in `*` is a prefix.
const THEORIES: [(&str, &str, &str); 7] = [
    ("arrays", "Array", "select store const as-array"),
    (
        "bit-vectors",
        "BitVec",
        "bv* concat extract zero_extend sign_extend rotate_* int2bv nat2bv int_to_bv ubv_* sbv_*",
    ),
    (
        "floats",
        "FloatingPoint Float16 Float32 Float64 Float128 RoundingMode",
        "fp fp.* to_fp* RNE RNA RTP RTN RTZ roundNearest* roundToward* +zero -zero +oo -oo NaN",
    ),
    ("strings and sequences", "Char RegEx RegLan Seq String Unicode", "str.* re.* seq.*"),
    ("sets, bags and tuples", "Bag Relation Set Table Tuple UnitTuple", "set.* bag.* tuple.*"),
    ("recursive datatypes", "List", ""),
    ("functions as values", "->", ""),
];

/// `None` for a name that no theory has, which is a slip of the pen.
pub fn sort(name: &str) -> Option<SortValue> {
    let (theory, ..) = THEORIES.iter().find(|row| row.1.split(' ').any(|sort| sort == name))?;
    Some(refused_sort(name, theory))
}

pub fn indexed_sort(name: &str) -> SortValue {
    sort(name).unwrap_or_else(|| refused_sort(name, "indexed sorts"))
}

pub fn refused_sort(name: &str, kind: &str) -> SortValue {
    SortValue::Foreign(format!("{kind}, such as the sort '{name}', are not supported").into())
}

/// Why a function cannot be used, if it belongs to one of the theories.
pub fn function(name: &str) -> Option<String> {
    let fits = |word: &str| word.strip_suffix('*').map_or(word == name, |it| name.starts_with(it));
    let (theory, ..) = THEORIES.iter().find(|row| row.2.split_whitespace().any(fits))?;
    Some(format!("'{name}' is about {theory}, which are not supported"))
}
