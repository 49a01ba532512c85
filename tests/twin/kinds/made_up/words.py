from twin.kinds.common.tags import Words

WORDS = Words(spellings={"duct": "conducto"}, exclusive=("duct",), clearer_names={"flow": "duct"})
