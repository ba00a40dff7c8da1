"""The words of table headers, in the languages that planners' tables are most often in."""

# ruff: noqa: RUF001

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

_CONCEPTS = {
    "task": "task tasks activity activities act job jobs item step operation work actividad "
    "actividades tarea atividade tarefa activite tache attivita vorgang aktivitat aufgabe taak "
    "activiteit zadanie czynnosc задача задачи работа работы kegiatan aktivitas",
    "id": "id code key uid identifier label letter symbol ref reference codigo codice kod kode "
    "kennung clave identificador ид код",
    "number": "no nr num number n # serial sl sr sno numero nummer lp номер",
    "name": "name names title description desc details nombre nome nom naam nazwa descripcion "
    "descricao descrizione designation libelle bezeichnung beschreibung opis nama vorgangsname "
    "taaknaam название наименование",
    "time": "time times duration durations dur durn length duracion duracao duree durata dauer "
    "duur tiempo tempo temps zeit czas trwania durasi waktu длительность продолжительность",
    "cost": "cost costs price budget costo coste costos custo cout kosten koszt precio preis prix "
    "biaya стоимость затраты",
    "predecessor": "predecessor predecessors pred preds predecesor predecesores predecesora "
    "predecesoras predecessora predecessoras predecessores predecesseur predecesseurs predecessori "
    "predecessore preceding preceded precedence precedences precedent precedents precedencia "
    "precedencias precedente precedentes prerequisite prerequisites prereq prereqs depends depend "
    "dependency dependencies dependencia dependencias depende deps after follows follow requires "
    "previous prior antecedent antecedents antecesor antecesora anteriorite anteriorites "
    "anterieures vorganger voorganger voorgangers poprzednik poprzedniki pendahulu "
    "предшественники предшественник blocked ipa",
    "successor": "successor successors succ follower followers followed following precedes precede "
    "next blocks succeeding sucesor sucesores sucesora sucesoras sucessora sucessoras successeur "
    "successeurs successori nachfolger opvolgers nastepniki последователи",
    "normal": "normal regular standard std original planned plan base direct fixed normale "
    "estimated estimate estimates est estimada estimado directo",
    "crash": "crash crashed crashing expedited expedite accelerated rush compressed "
    "acelerado acelerada urgente urgencia intensivo quiebre choque accelere",
    "cut": "crashable reduction reduce reduced reducible saved saving savings cut shorten "
    "shortening compression reduccion",
    "possible": "possible allowable allowed potential",
    "extra": "extra additional added incremental increase premium adicional",
    "slope": "slope pendiente marginal",
    "per": "per / por pro par each daily weekly hourly",
    "optimistic": "optimistic optimist opt best optimista otimista optimiste optimistisch "
    "ottimistico",
    "likely": "likely probable realistic ml provavel wahrscheinlich probabile",
    "pessimistic": "pessimistic pessimist pess pes worst pesimista pessimista pessimiste "
    "pessimistisch pessimistico",
    "expected": "expected mean average te esperado esperada",
    "min": "min minimum minimal shortest minimo minima low",
    "max": "max maximum maximal longest maximo maxima high",
    "overtime": "overtime ovt",
    "mode": "mode modes option options alternative method variant modo opcion modus",
    "resource": "resource resources res recurso recursos ressource ressources ressourcen risorse "
    "ressourcennamen zasoby zasob ресурсы ресурс ресурсов",
    "crew": "worker workers crew crews labour labor labourers laborers men manpower staff people "
    "persons personnel workforce crane cranes machine machines equipment trabajadores obreros",
    "level": "level outline indent nivel niveau gliederungsebene ebene",
    "wbs": "wbs edt psp",
    "type": "type kind relationship relation link tipo typ art",
    "lag": "lag lags",
    "start": "start starts begin begins beginning inicio comienzo debut anfang beginn начало",
    "finish": "finish finishes end ends fin ende termino окончание",
    "early": "early earliest",
    "late": "late latest lateness tardiness delay",
    "release": "release ready snet",
    "capacity": "capacity capacities available availability limit quantity qty supply capacidad "
    "disponible disponibilidad capacite kapazitat",
    "unit": "unit units use",
    "rate": "rate rates usage wage tarifa",
    "holding": "holding idle standing",
    "from": "from arrives arrival access",
    "due": "due until return deadline",
    "penalty": "penalty penalties fine damages",
    "indirect": "indirect overhead overheads indirecto indirectos",
    "renewable": "renewable",
    "nonrenewable": "nonrenewable consumable consumed",
    "total": "total totals totales totale totaal sum summe gesamt subtotal razem suma итого всего",
    "project": "project proyecto projet projekt projeto",
    "currency": "currency",
    "holiday": "holiday holidays",
    "working": "working workdays",
    "result": "es ef ls lf lst eft lft tf ff slack float holgura folga marge puffer variance var "
    "varianza deviation dev sd sigma critical critica",
    "remark": "note notes remark remarks comment comments",
    "progress": "actual remaining baseline complete completed done status progress %",
    "": "the of in on by to for a an and or s is be can must de del la el le du des di da do der "
    "immediate immediately inmediata inmediato inmediatas inmediatos imediata most mas mais plus "
    "case required needed requirement requirements assigned demand date dates list grand sub "
    "usd eur gbp inr rs chf aud cad dollars euros",
}
_SHORTHAND = {
    **dict.fromkeys(("nt", "tn"), ("normal", "time")),
    **dict.fromkeys(("ct", "tc"), ("crash", "time")),
    **dict.fromkeys(("nc", "cn"), ("normal", "cost")),
    "cc": ("crash", "cost"),
    "normaldauer": ("normal", "time"),
    "normalkosten": ("normal", "cost"),
    "crashdauer": ("crash", "time"),
    "crashkosten": ("crash", "cost"),
}
_UNITS = {
    "minute": "m min mins minute minutes minuto minutos minuten",
    "hour": "h hr hrs hour hours hourly hora horas heure heures stunde stunden ore uur godz ч час "
    "часов",
    "day": "d dy dys day days daily wd dia dias j jour jours t tag tage tagen g giorno giorni dag "
    "dagen dni dzien hari д дн день дня дней дни",
    "week": "w wk wks week weeks weekly sem semana semanas semaine semaines woche wochen settimana "
    "settimane weken tydzien tygodnie minggu нед недель недели",
    "month": "mo mon mons month months mes meses mois monat monate mesi",
}
_QUALIFIERS = {"normal", "crash", "optimistic", "likely", "pessimistic", "per", "min", "max"}
_WORD = re.compile(r"[^\W\d_]+|\d{1,9}|[#/%]")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_PHRASES = re.compile(r"\b(not before|no earlier than)\b|\b(no later than|not after|finish by)\b")


def fold(text: str) -> str:
    """Return text without letter case, accents, full-width forms or repeated spaces."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(text.casefold().split())


_CONCEPT_OF: dict[str, tuple[str, ...]] = {
    **{fold(word): (key,) for key, words in _CONCEPTS.items() for word in words.split()},
    **_SHORTHAND,
    "notbefore": ("release",),
    "notafter": ("limit",),
}
UNIT_OF = {fold(word): unit for unit, words in _UNITS.items() for word in words.split()}


class Wording(NamedTuple):
    """What a header says."""

    concepts: frozenset[str]
    unknown: bool
    """Whether it has words beyond those."""
    unit: str
    number: int
    """The number in `Duration 2`, or 0."""


@lru_cache(maxsize=4096)
def wording(header: str) -> Wording:
    """Return what a header says. Of words in brackets, only units and qualifiers count."""
    text = fold(
        re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header[:200].replace("º", "").replace("°", ""))
    )
    text = _PHRASES.sub(lambda match: "notbefore" if match[1] else "notafter", text)
    text = re.sub(r"\bcrash(ed)? by\b", "crashable", text)
    text = re.sub(r"\bnon[- ]", "non", text).replace("s/n", "no")
    outside = _WORD.findall(_BRACKETS.sub(" ", text))
    inside = _WORD.findall(" ".join(_BRACKETS.findall(text)))
    concepts, unknown, unit, number = set[str](), False, "", 0
    for word in outside or inside:
        if word.isdecimal():
            number = int(word)
        elif word in _CONCEPT_OF:
            concepts.update(_CONCEPT_OF[word])
        elif word not in UNIT_OF or len(word) == 1:
            unknown = True
    for word in outside + inside:
        # On their own, single letters and `min` mean other things.
        if word in UNIT_OF and (word in inside or (len(word) > 1 and word != "min")):
            unit = UNIT_OF[word]
    for word in inside:
        if word != "min" and not re.search(r"\d", text):
            concepts.update(_QUALIFIERS.intersection(_CONCEPT_OF.get(word, ())))
    if unit == "minute" and "m" in inside:  # The most likely time is often headed (m).
        unit = ""
    return Wording(frozenset(concepts - {""}), unknown, unit, number)
