//! What open-data portals call their columns, in English, French, Spanish, Portuguese, German,
//! Italian and Dutch. Within each list the likelier word comes first.

macro_rules! words {
    ($($(#[$doc:meta])* $name:ident = $($word:literal)+;)+) => {
        $($(#[$doc])* pub(super) const $name: &[&str] = &[$($word),+];)+
    };
}

words! {
    LATITUDE = "lat" "latitude" "latitud" "latitudine" "breitengrad" "breite" "breedtegraad" "ylat" "ylatitude"
        "широта" "纬度" "緯度";
    LONGITUDE = "lon" "longitude" "lng" "long" "longitud" "longitudine" "langengrad" "laengengrad"
        "lange" "laenge" "lengtegraad" "xlong" "xlongitude" "xlon" "долгота" "经度" "経度";
    X = "x" "easting" "east" "rechtswert" "ostwert";
    Y = "y" "northing" "north" "hochwert" "nordwert";
    /// A cell that holds a whole position.
    POSITION = "location" "latlon" "latlng" "latlong" "lonlat" "lnglat" "geometry" "geom" "wkt" "position"
        "geopoint" "point" "coordinates" "coordonnees" "coordenadas" "koordinaten" "coords" "loc";
    ORIGIN = "o" "origin" "pickup" "pu" "start" "starting" "started" "from" "departure" "depart" "orig" "source"
        "src" "begin" "origine" "debut" "priseencharge" "origen" "inicio" "recogida" "salida" "origem"
        "partida" "embarque" "abfahrt" "von" "beginn" "abhol" "quelle" "partenza" "herkomst" "vertrek"
        "dep" "on" "pick" "startedon";
    DESTINATION = "d" "destination" "dropoff" "do" "end" "ending" "ended" "to" "arrival" "dest" "target" "dst"
        "stop" "arrivee" "fin" "depose" "destino" "llegada" "final" "fim" "chegada" "desembarque" "ziel"
        "ankunft" "nach" "ende" "destinazione" "arrivo" "bestemming" "aankomst" "arr" "off" "drop"
        "completed" "finished" "finish" "endedon" "completedon" "finishedon";
    TIME = "datetime" "timestamp" "time" "dateheure" "horodatage" "fechahora" "datahora" "zeitpunkt"
        "zeitstempel" "at" "date" "heure" "fecha" "hora" "data" "zeit" "uhrzeit" "datum" "ora" "orario"
        "tijd" "ts" "dt" "tm" "epoch" "day" "jour" "dia" "tag" "hour";
    DATE = "date" "day" "fecha" "data" "datum" "jour" "dia" "tag" "settlementdate" "servicedate" "deliverydate";
    REQUEST = "request" "requested" "booking" "order" "call";
    ZONE = "zone" "location" "taz" "communityarea" "censustract" "tract" "area" "cell" "station" "district"
        "ward" "zip" "zona" "quartier" "iris" "barrio" "distrito" "bezirk" "gebiet" "demand" "customer" "node";
    SITE = "site" "station" "candidate" "facility" "standort" "sitio" "estacion" "parada" "rank" "stand";
    ID = "id" "identifier" "identifiant" "identificador" "code" "codigo" "cod" "codice" "kennung" "ref"
        "number" "numero" "nummer" "num" "no" "nr" "key";
    /// Ids that mapping software adds by itself.
    ROW_ID = "featureid" "objectid" "fid" "gid" "ogcfid" "osmid" "uuid";
    NAME = "name" "nom" "nombre" "nome" "naam" "bezeichnung" "label" "libelle" "title" "denominacion"
        "address" "adresse" "direccion" "morada" "indirizzo";
    WEIGHT = "weight" "weights" "demand" "poids" "demande" "peso" "demanda" "gewicht" "gewichtung" "nachfrage"
        "population" "pop" "poblacion" "populacao" "popolazione" "einwohner" "bevolkerung" "inwoners"
        "habitants" "habitantes" "trips" "pickups";
    MAX_TERMINALS = "maxterminals" "maximumterminals" "terminalsmax" "maxchargers" "maxplugs" "maxbornes"
        "bornesmax" "terminallimit";
    EXISTING = "existing" "existingterminals" "existingchargers" "existant" "existantes" "bornesexistantes"
        "existentes" "bestand" "vorhanden";
    SITE_COST = "cost" "sitecost" "openingcost" "fixedcost" "cout" "coutdusite" "coste" "costo" "custo" "kosten";
    TERMINALS = "terminals" "terminal" "chargers" "chargercount" "plugs" "plugcount" "bornes" "terminales"
        "cargadores" "ladepunkte" "count";
    VEHICLE = "vehicle" "car" "model" "name" "vehicule" "vehiculo" "fahrzeug";
    CHARGER = "charger" "chargertype" "chargerkind" "chargername";
    POWER = "kw" "chargekw" "powerkw" "chargerkw" "puissancekw" "potenciakw" "leistungkw";
    CURRENT = "current" "currenttype" "acdc";
    RATE = "tripsperhour" "perhour" "tripshour" "tripsh" "hourlytrips" "rate" "trajetsparheure"
        "coursesparheure" "viajesporhora" "viagensporhora" "fahrtenprostunde";
    DAILY_RATE = "tripsperday" "perday" "dailytrips" "trajetsparjour" "viajespordia" "fahrtenprotag";
    /// A number of trips with no period.
    VOLUME = "trips" "flow" "count" "demand" "volume" "trajets" "viajes" "viagens" "fahrten" "total" "value";
    /// How many trips a row of records stands for.
    TRIP_COUNT = "tripcount" "trips" "ntrips" "numtrips" "numberoftrips" "tripscount" "counttrips" "ridecount"
        "tripweight" "expansionfactor" "nbtrajets" "nombredetrajets" "viajes" "numviajes" "viagens" "anzahlfahrten";
    TAXI = "taxi" "taxiid" "medallion" "vehicleid" "vehicle" "cabid" "cab" "carid" "taxinumber" "vehiclenumber";
    /// What else GPS traces call the taxi.
    TRACKER = "vehiclenum" "car" "plate" "licenseplate" "driverid" "deviceid" "unitid" "id";
    OCCUPIED = "occupied" "occupancy" "isoccupied" "openstatus" "hired" "busy" "haspassenger" "withpassenger" "occupe" "ocupado"
        "besetzt" "passengerstatus";
    /// What may be either flag, or something else.
    STATUS = "taxistatus" "status" "state" "meter" "flag";
    VACANT = "vacant" "isvacant" "empty" "free" "available" "forhire" "forhirelight" "libre" "frei";
    /// The plugs of a registry's site, which may be anybody's.
    PLUGS = "plugs" "existingdcports" "dcports" "evdcfastcount" "evdcfastnum" "ports" "connectors" "numberofpoints"
        "chargepoints" "chargingpoints" "nbrepdc" "anzahlladepunkte" "evlevel2evsenum";
    PLUG_POWER = "plugkw" "powerkw" "maxpowerkw" "ratedoutputkw" "connectorratedoutputkw" "connectorpowerkw" "connectorkw" "puissancenominale" "puissmax" "nennleistungstecker" "pkw" "kw" "plugpowerkw" "connectorpower" "outputkw" "leistungkw" "potenciakw";
    HOUR = "hour" "hourofday" "hr" "heure" "hora" "stunde" "ora" "uur";
    DISTANCE = "distance" "dist" "distancia" "distanz" "entfernung" "distanza" "afstand" "length" "cost"
        "km" "metres" "meters" "miles";
    KILOMETRES = "km" "kilometres" "kilometers" "kilometer" "kilometros";
    METRES = "metres" "meters" "meter" "metre" "metros" "metri" "m";
    MILES = "miles" "mile" "mi";
    /// Words that may surround the others without changing the meaning.
    FILLER = "trip" "tpep" "lpep" "centroid" "center" "centre" "location" "point" "block" "station" "site" "zone"
        "geo" "gps" "gis" "wgs84" "wgs" "4326" "etrs89" "utm" "coordinate" "coordenada" "coordonnee"
        "koordinate" "coord" "decimal" "degrees" "deg" "dd" "local" "utc" "unix" "the" "of" "de" "du" "del"
        "da" "di" "der" "course" "trajet" "viaje" "viagem" "fahrt" "ride" "consolidated" "intpt" "wert"
        "geographische" "geografische" "total" "position" "pos" "ort";
}

/// A header in lower case, without accents, spaces or punctuation.
pub(super) fn key(header: &str) -> String {
    let plain = |letter| match letter {
        'à'..='å' => 'a',
        'ç' => 'c',
        'è'..='ë' => 'e',
        'ì'..='ï' => 'i',
        'ñ' => 'n',
        'ò'..='ö' | 'ø' => 'o',
        'ù'..='ü' => 'u',
        other => other,
    };
    let letters = header.chars().flat_map(char::to_lowercase);
    letters
        .filter(|letter| letter.is_alphanumeric())
        .map(plain)
        .collect()
}

/// Whether a key holds any of some words, which spaces separate.
pub(super) fn has_word(key: &str, words: &str) -> bool {
    words.split(' ').any(|word| key.contains(word))
}

/// Whether a key is that of a column that only numbers or dates the rows.
pub(super) fn is_label(key: &str) -> bool {
    let is_id = key.ends_with("id") && !has_word(key, "grid paid");
    is_id
        || key.is_empty()
        || ID.contains(&key)
        || key.starts_with("unnamed")
        || ["index", "row", "year", "shift"].contains(&key)
}

/// Whether `key` is made of words from each group, in any order, and of nothing else but filler.
/// A lower rank means likelier words and less filler.
pub(super) fn rank(key: &str, groups: &[&[&str]]) -> Option<usize> {
    if key.len() > 48 {
        return None;
    }
    // The best rank of each prefix, for each set of groups that it has drawn on.
    let sets = 1 << groups.len();
    let mut best = vec![None::<usize>; (key.len() + 1) * sets];
    best[0] = Some(0);
    for state in 0..key.len() * sets {
        let Some(so_far) = best[state] else { continue };
        let (at, set) = (state / sets, state % sets);
        let drawn = groups
            .iter()
            .enumerate()
            .map(|(index, &words)| (words, 1 << index, 0));
        for (words, bit, penalty) in drawn.chain([(FILLER, 0, 100)]) {
            for (place, word) in words.iter().enumerate() {
                // Single letters are too easily found to be used twice.
                if key.as_bytes()[at..].starts_with(word.as_bytes())
                    && (set & bit == 0 || word.len() > 2)
                {
                    let cost = so_far + if bit == 0 { penalty } else { place };
                    let next = &mut best[(at + word.len()) * sets + (set | bit)];
                    *next = Some(next.map_or(cost, |known| known.min(cost)));
                }
            }
        }
    }
    best[key.len() * sets + sets - 1]
}

/// Whether a cell reads as the header of a column that some loader uses.
pub(super) fn is_known(cell: &str) -> bool {
    let key = key(cell);
    let alone = [
        LATITUDE,
        LONGITUDE,
        ID,
        NAME,
        WEIGHT,
        TERMINALS,
        RATE,
        DISTANCE,
        &[
            "x",
            "y",
            "zone",
            "site",
            "origin",
            "destination",
            "from",
            "to",
        ],
        &[
            "vehicle",
            "usablekwh",
            "socpercent",
            "kw",
            "charger",
            "start",
            "hours",
            "hour",
            "speedkmh",
            "price",
        ],
    ];
    let at_an_end = |words| {
        [ORIGIN, DESTINATION]
            .iter()
            .any(|end| rank(&key, &[end, words]).is_some())
    };
    alone.iter().any(|words| words.contains(&key.as_str()))
        || [LATITUDE, LONGITUDE, TIME].into_iter().any(at_an_end)
        || [LATITUDE, LONGITUDE, X, Y]
            .into_iter()
            .any(|words| key.len() > 5 && rank(&key, &[words]).is_some())
}

/// Whether a cell heads the totals that a spreadsheet adds to a table.
pub(super) fn is_total(cell: &str) -> bool {
    const TOTALS: &str = "sum total totals grandtotal subtotal totale totaal summe gesamt insgesamt gesamtsumme somme totalgeneral";
    // Pandas calls its margins "All".
    cell == "All"
        || (cell.len() < 16
            && cell.starts_with(['s', 'S', 't', 'T', 'g', 'G', 'i', 'I'])
            && !cell.ends_with(|last: char| last.is_ascii_digit())
            && TOTALS.split(' ').any(|word| word == key(cell)))
}
