"""What the words of a header say that its column holds."""

import re
import unicodedata
from functools import lru_cache

_WORD = re.compile(r"\d+|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W\d_A-Za-z]+|[%#/]")
_PLAIN_LETTERS = str.maketrans({"ø": "o", "Ø": "O", "æ": "ae", "ß": "ss", "ð": "d", "ł": "l"})


@lru_cache(maxsize=4096)
def words(header: str) -> tuple[str, ...]:
    """Split at punctuation, digits and capitals, and without case or accents."""
    letters = unicodedata.normalize("NFKD", header.translate(_PLAIN_LETTERS).replace("∞", " inf "))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return tuple(word.casefold() for word in _WORD.findall(plain))


# A header is matched by what all of its words mean, so one entry serves every spelling, order,
# plural and unit. Whatever these do not settle is judged by the column's contents, or asked.
_SYNONYMS = {
    "year": "yr yy yyyy fy ano anio annee an anno jahr jaar ar aar vuosi rok tahun "
    "год 年 年份 年度",
    "catch": "catche removal harvest captura capture cattura catture prise fang fangst fange "
    "vangst saalis tangkapan вылов 渔获量 漁獲量",
    "landing": "landed yield desembarque desembarco debarquement anlandung anlandungen sbarchi",
    "discard": "discarded descarte rejet rejeicao scarti utkast utsmid ruckwurf",
    "effort": "esfuerzo esforco sforzo aufwand innsats upaya",
    "index": "indice indexe indeks idx cpue lpue npue wpue",
    "biomass": "biomasa biomassa biomasse",
    "abundance": "abundancia abondance population",
    "recruit": "recruitment recluta reclutamiento recrue recrutement",
    "length": "len lngt lgth lng tl fl sl ljfl longitud talla largo longueur taille comprimento "
    "lunghezza lange grosse laenge lengde langd laengde lengte pituus panjang длина 体长 体長 全長",
    "weight": "wt wgt wght mass peso poid gewicht vekt vikt paino berat 体重",
    "age": "edad idade eta alter alder leeftijd ika umur возраст 年龄 年齢",
    "count": "n no nr nb num number freq frequency qty quantity individual ind # tally numero "
    "nombre cantidad frecuencia frequencia frequence effectif individuo ejemplare anzahl zahl "
    "stuck antal antall aantal jumlah количество 尾数 数量",
    "area": "region zone zona gebiet gebied omrade subarea division",
    "species": "specie spp sp taxon especie espece art soort",
    "stock": "",
    "sex": "gender sexo sexe sesso geschlecht kjonn",
    "target": "",
    "season": "saison temporada quarter",
    "month": "mes mois monat",
    "mean": "average avg media medio moyen moyenne",
    "observed": "obs observer observado",
    "percent": "% pct percentage",
    "identifier": "id key serial tag record row haul tow trip station sample cast cruise date day "
    "time comment note remark lance trait",
    "covariate": "depth temperature temp lat latitude lon longitude maturity stage condition",
    "error": "se sd stderr stdev error var variance ci low lower high upper lo hi lcl ucl log ln "
    "min max",
    "cv": "",
    "unit": "uom unidad unidade unite unita einheit eenheid enhet enhed",
    "factor": "faktor facteur fator fattore subfactor raising expansion multiplier weighting",
}
_MEANINGS = {
    word: meaning for meaning, rest in _SYNONYMS.items() for word in (meaning, *rest.split())
}


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_TOTALS = _set(
    "total subtotal tot totale totaal totalt totaux totales sum suma soma somme summe gesamt "
    "insgesamt all alle todo todas todos tous toutes tutti combined both pooled overall итого "
    "всего 合计 合計 总计 小计 小計"
)
_JOINED_UNITS = _set("mm cm km kg lb lbs mt tonnes months weeks days hours")
_FILLERS = _TOTALS | _set(
    "of the in at by de del des du la da do der en annual fish fishing value class group code "
    "name fork standard midpoint mid bin estimated estimate reported commercial survey relative "
    "klasse gruppe menge standardised standardized nominal calendar stat statistical caught "
    "measured sampled"
)


@lru_cache(maxsize=4096)
def pieces(header: str) -> tuple[str, ...]:
    """As `words`, with compounds such as totalcatch, lengthmm and Altersgruppe taken apart."""
    return tuple(piece for word in words(header) for piece in _apart(word))


def _apart(word: str) -> tuple[str, ...]:
    def is_word(part: str) -> bool:
        return len(part) > 2 and (is_known(meaning_of(part)) or is_filler(part))

    for cut in range(3, len(word) - 1) if len(word) < 25 and not is_word(word) else ():
        # German joins its words with an n.
        for first in dict.fromkeys([word[:cut], word[:cut].removesuffix("n")]):
            if is_word(first) and (is_word(word[cut:]) or word[cut:] in _JOINED_UNITS):
                return first, word[cut:]
    return (word,)


def meaning_of(word: str) -> str:
    """The word itself, without a plural's s, if it is not known."""
    singular = word.removesuffix("s") if len(word) > 3 else word
    return _MEANINGS.get(word) or _MEANINGS.get(singular, singular)


def is_filler(word: str) -> bool:
    """Whether a header says the same without it."""
    return word in _FILLERS or word.removesuffix("s") in _FILLERS


def says_total(label: str) -> bool:
    return any(word in _TOTALS or word.removesuffix("s") in _TOTALS for word in words(label))


def is_known(meaning: str) -> bool:
    return meaning in _SYNONYMS
