"""The words of table headers, in the languages that planners' tables are most often in."""

# ruff: noqa: RUF001

CONCEPTS = {
    "task": "task tasks activity activities act job jobs item step operation work actividad "
    "actividades tarea atividade tarefa activite tache attivita vorgang aktivitat aufgabe taak "
    "activiteit zadanie czynnosc задача задачи работа работы kegiatan aktivitas issue ticket "
    "tareas tarefas taches vorgange",
    "id": "id code key uid identifier label letter symbol ref reference codigo codice kod kode "
    "kennung clave identificador ид код wp pos",
    "number": "no nr num number n # serial sl sr sno numero nummer lp номер row line zeile ligne "
    "fila",
    "name": "name names title description desc details nombre nome nom naam nazwa descripcion "
    "descricao descrizione designation libelle bezeichnung beschreibung opis nama vorgangsname "
    "taaknaam название наименование",
    "time": "time times duration durations dur durn length duracion duracao duree durata dauer "
    "duur tiempo tempo temps zeit czas trwania durasi waktu длительность продолжительность drtn "
    "durations laufzeit plazo prazo",
    "cost": "cost costs price budget costo coste costos custo cout kosten koszt precio preis prix "
    "biaya стоимость затраты expense expenses fee fees spend costi custos couts koszty",
    "predecessor": "predecessor predecessors pred preds predecesor predecesores predecesora "
    "predecesoras predecessora predecessoras predecessores predecesseur predecesseurs "
    "predecessori predecessore preceding preceded precedence precedences precedent precedents "
    "precedencia precedencias precedente precedentes prerequisite prerequisites prereq prereqs "
    "depends depend dependency dependencies dependencia dependencias depende deps after follows "
    "follow requires previous prior antecedent antecedents antecesor antecesora anteriorite "
    "anteriorites anterieures vorganger voorganger voorgangers poprzednik poprzedniki pendahulu "
    "предшественники предшественник blocked ipa dependent dependant dependancy dependancies prec "
    "prerrequisito prerrequisitos prerequis requisito requisitos voraussetzung voraussetzungen "
    "abhangig abhangigkeit abhangigkeiten waits upstream blockers anterior anteriores prealable "
    "prealables",
    "successor": "successor successors succ follower followers followed following precedes "
    "precede next blocks succeeding sucesor sucesores sucesora sucesoras sucessora sucessoras "
    "successeur successeurs successori nachfolger opvolgers nastepniki последователи dependents "
    "dependants blocking enables unlocks downstream subsequent siguiente siguientes suivant "
    "suivante suivantes",
    "normal": "normal regular standard std original planned plan base direct normale estimated "
    "estimate estimates est estimada estimado directo norm geplant geplante prevue prevu prevista "
    "previsto",
    "crash": "crash crashed crashing expedited expedite accelerated rush compressed acelerado "
    "acelerada urgente urgencia intensivo quiebre choque accelere crsh",
    "cut": "short shortened crashable reduction reduce reduced reducible saved saving savings cut "
    "shorten shortening compression reduccion red reductions decrease compressible reducao "
    "verkurzung kurzung riduzione",
    "possible": "possible allowable allowed potential poss allow permitted",
    "extra": "extra additional added incremental increase premium adicional add addl addnl incr "
    "zusatz mehr supplementaire",
    "slope": "slope pendiente marginal",
    "per": "per / por pro par each daily weekly hourly je",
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
    "level": "level outline indent nivel niveau gliederungsebene ebene livello poziom уровень",
    "wbs": "wbs edt psp hierarchique gliederungsnummer esquema",
    "type": "type kind relationship relation link tipo typ art rel",
    "lag": "lag lags offset gap desfase retraso decalage abstand versatz",
    "lead": "lead leads overlap",
    "start": "start starts begin begins beginning inicio comienzo debut anfang beginn начало "
    "starting commence commencement inizio poczatek",
    "finish": "finish finishes end ends fin ende termino окончание ending fim",
    "early": "early earliest fruhester fruheste fruhestes temprano",
    "late": "late latest lateness tardiness delay spatester spateste spatestes tardio overrun "
    "verzug retard",
    "release": "release ready snet",
    "capacity": "capacity capacities available availability limit quantity qty supply capacidad "
    "disponible disponibilidad capacite kapazitat",
    "unit": "unit units use",
    "rate": "rate rates usage wage tarifa",
    "holding": "holding idle standing",
    "from": "from arrives arrival access",
    "due": "due until return fallig falligkeit vencimiento echeance",
    "deadline": "deadline frist termin limite butoir",
    "target": "target contract contractual agreed promised handover delivery",
    "penalty": "penalty penalties fine damages liquidated ld lds lad lads multa penalizacion "
    "penalidad penalite penalites penale vertragsstrafe strafe ponale boete kara штраф",
    "indirect": "indirect overhead overheads indirecto indirectos prelims preliminaries "
    "gemeinkosten indirekte indirects indiretos indireto indiretti generaux generales posrednie "
    "накладные",
    "renewable": "renewable",
    "nonrenewable": "nonrenewable consumable consumed",
    "total": "total totals totales totale totaal sum summe gesamt subtotal razem suma итого всего "
    "subtotals zwischensumme gesamtsumme subtotale subtotaal sous subtotales",
    "project": "project proyecto projet projekt projeto",
    "currency": "currency",
    "holiday": "holiday holidays nonworking off leave vacation vacations absence absences absent "
    "away unavailable exceptions feiertag feiertage ferien urlaub abwesenheit festivo festivos "
    "feriado feriados vacaciones ferias feries ferie conge conges festivita feestdagen verlof "
    "swieta urlop праздники отпуск libur",
    "closure": "shutdown shutdowns closure closures closed break betriebsferien betriebsruhe "
    "cierre fermeture",
    "weekend": "weekend weekends wochenende",
    "calendar": "calendar calendars cal kalender calendario calendarios calendrier kalendarz "
    "календарь",
    "inherit": "inherit inherits",
    "working": "working workdays workday workweek business arbeits laborables laborales laboral "
    "habiles ouvres ouvrables travailles uteis lavorativi werkdagen robocze рабочие",
    "result": "es ef ls lf lst eft lft tf ff slack float holgura folga marge puffer variance var "
    "varianza deviation dev sd sigma critical critica baseline bl spent variances",
    "remark": "note notes remark remarks comment comments",
    "actual": "actual actuals real reel reelle ist tatsachlicher tatsachliches effettivo "
    "effettiva werkelijke фактическое",
    "remaining": "remaining remain rem left rest togo restante restant verbleibende residua "
    "resterende оставшаяся",
    "complete": "complete completed done progress % percent percentage pct avance avancement "
    "acheve completado concluido concluida fortschritt abgeschlossen fertig erledigt",
    "completion": "completion achevement fertigstellung",
    "status": "status state estado etat statut stato",
    "asof": "asof today stichtag corte cutoff",
    "active": "active enabled include included aktiv activo activa actif ativo attivo",
    "inactive": "inactive disabled exclude excluded cancelled canceled inaktiv inactivo inactiva",
    "summary": "summary sammelvorgang resumen zusammenfassung",
    "milestone": "milestone meilenstein hito jalon",
    "parent": "parent padre ubergeordnet",
    "group": "group phase stage section area package fase etapa gruppe grupo groupe lot",
    "node": "node nodes event events knoten ereignis nodo nodos evento noeud",
    "constraint": "constraint einschrankung restriccion contrainte",
    "pin": "pinned muststart",
    "part": "material materials plant subcontract subcontractor fixed variable",
    "role": "role roles rolle rol funcao",
    "json": "json",
    "": "the of in on by to for a an and or s is be can must de del la el le du des di da do der "
    "immediate immediately inmediata inmediato inmediatas inmediatos imediata most mas mais plus "
    "case required needed requirement requirements assigned demand date dates list grand sub at "
    "all are datum fecha data custom primary column value values setting settings parameter von "
    "am au im bei site",
    "money": "usd eur gbp inr rs chf aud cad dollars euros",
}
SHORTHAND = {
    **dict.fromkeys(("nt", "tn"), ("normal", "time")),
    **dict.fromkeys(("ct", "tc"), ("crash", "time")),
    **dict.fromkeys(("nc", "cn"), ("normal", "cost")),
    "cc": ("crash", "cost"),
    "normaldauer": ("normal", "time"),
    "normalkosten": ("normal", "cost"),
    "crashdauer": ("crash", "time"),
    "crashkosten": ("crash", "cost"),
    "fertigstellungstermin": ("completion", "target"),
    "started": ("actual", "start"),
    "finished": ("actual", "finish"),
    "arbeitszeit": ("working", "time"),
    "horario": ("working", "time"),
    "horaires": ("working", "time"),
    "presupuesto": ("cost",),
}
UNITS = {
    "second": "sec secs second seconds sekunden segundos secondes",
    "minute": "m min mins minute minutes minuto minutos minuten",
    "hour": "h std hr hrs hour hours hourly hora horas heure heures stunde stunden ore uur godz ч "
    "час часов",
    "day": "d dy dys day days daily wd dia dias j jour jours t tag tage tagen g giorno giorni dag "
    "dagen dni dzien hari д дн день дня дней дни",
    "week": "w wk wks week weeks weekly sem semana semanas semaine semaines woche wochen wo "
    "settimana settimane weken tydzien tygodnie minggu нед недель недели",
    "month": "mo mon mons month months monthly mth mths mes meses mois monat monate mesi",
}
ELAPSED = (
    "elapsed calendar cal consecutive natural naturales corridos calendario calendaires calendaire "
    "kalender transcurridos solari kalendarzowe календарных"
)
ELAPSED_DAYS = "cd cds kt kalendertag kalendertage kalendertagen kalenderdagen ftage ftag"
WORKING_DAYS = "workday workdays arbeitstag arbeitstage werktage werkdagen"
SCALES = {
    1e2: "hundred hundreds",
    1e3: "k thousand thousands tsd tausend miles milliers migliaia milhares tys тыс ribu",
    1e5: "lakh lakhs lac lacs",
    1e6: "m mm mn mln mio million millions millionen millon millones milhoes milioni млн juta",
    1e7: "cr crore crores",
    1e9: "bn billion billions mrd",
}
YES = "y yes true 1 x ja j si oui sim tak да wahr vrai verdadero ✓ ✔"
NO = "n no false 0 nein non nao nee nie нет falsch faux falso ✗"
