//! The drawing layer of the old Office formats ([MS-ODRAW]).
