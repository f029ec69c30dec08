"""The words for thousands, millions and currencies in the languages of the EEA, as patterns."""

from solvency.readers.cells.numbers import CURRENCY_CODES

# What tells an abbreviation from a name such as Mill, Mia or MD.
_OF_MONEY = rf"(?=\.| ?(?:[€$£]|d['’]euros|{CURRENCY_CODES}|kr|lei))"

# "In thousands", as one word.
_IN_THOUSANDS = "tuhansina|tuhansissa|tuhandetes|tūkstošos|tūkstančiais|ezerben"
_IN_MILLIONS = "miljoonina|miljonites|miljonos|milijonais|millióban"
INFLECTED = f"{_IN_THOUSANDS}|{_IN_MILLIONS}"

# The largest comes first, since "miles de millones" begins like a thousand.
UNITS = {
    1e9: r"billions?|bn|miles de millones|mil millones|milhares de milhões|mil milhões"
    rf"|(?:mds?|mdr|mia){_OF_MONEY}"
    r"|mill?i[aá]rd\w{0,4}|milj[aā]rd\w{0,2}|mrd|mld|млрд|δισ(?:εκατομμύρια)?",
    1e6: rf"{_IN_MILLIONS}|millions?|mill?ion(?:en|i|er|ů|ech|ach)|millones|milh[õo]es|milioane"
    r"|miljoen(?:en)?|miljoon(?:aa|ia)|milj[oó]n(?:er|it|i|ir|um)|miljontals?|milijon\w{0,2}"
    r"|milijuna|milijunima|milión(?:ov|och)|millió|mio|mln|mn|milj|mil(?=\.| Kč| lei)"
    rf"|mill{_OF_MONEY}|млн|милиони|εκατ?|εκατομμύρια",
    1e3: rf"{_IN_THOUSANDS}|thousands?|['’‘]?000s?|ths|thsd|tsd|tausend|milliers|migliaia|miles"
    r"|milhares|mil(?= euros)|duizend(?:en|tallen)?|tusen(?:tals?|der)?|tusinde?r?|tuhat(?:ta)?"
    r"|tuhansia|tuh|tūkst|tys|tysi[aą]cach|tysięcy|tis|tis[ií]c(?:ích|och|e|ov)?|tisoč(?:ih)?"
    r"|tisuć(?:a|ama)|ezer|mii|хил|хиляди|χιλ|χιλιάδες|þús(?:undum)?|eluf|mílte",
}
CURRENCY_WORDS = {
    "eur(?:oina|odes|ách|óban|ais|oa|ot|os|ov|[oóaų])|evr(?:ov|ih)|eiro|ewro|ευρώ|евро": "EUR",
    "(?:pounds )?sterling|pounds": "GBP",
    "swiss francs": "CHF",
    r"U\.? ?S\.? dollars?|United States dollars": "USD",
    "złotych": "PLN",
    "korun českých": "CZK",
    "forint(?:ban)?|(?-i:Ft)(?:-ban)?": "HUF",
    r"(?-i:\blei)": "RON",  # LEI is an identifier
    "лева|лв": "BGN",
}
KRONER = r"kron(?:er|or|ur)|króna|kr\b"  # of four countries
IN = "in|en|em|în|i|í|v|ve|w|u|в|σε"
OF = "of |d['’]|di |de |van |af |av "
# How a footnote about all amounts begins.
AMOUNTS = (
    "(?:all[ae]? |tous les |tutti gli |todos [lo]+s |kaikki )?(?:amounts|figures|values|beträge"
    "|angaben|werte|montants|chiffres|importi|valori|importes|cifras|valores|montantes|bedragen"
    "|belopp|bel[øo][bp]|luvut|dane|kwoty|údaje|částky|adatok|sumele|ποσά)"
)
