use penny_core::{ErrorKind, Mode};

const SPELLINGS: [&str; 11] = [
    "half_even bankers banker's half_to_even ToEven MidpointNearestEven",
    "half_odd half_to_odd",
    "half_away_from_zero half_up half_away halfExpand commercial MidpointAwayFromZero",
    "half_toward_zero half_down half_towards_zero halfTrunc MidpointTowardZero",
    "half_ceiling halfCeil",
    "half_floor",
    "away_from_zero ROUND_UP expand",
    "toward_zero ROUND_DOWN towards_zero trunc truncate ToZero",
    "ceiling ceil ToPositiveInfinity",
    "floor ToNegativeInfinity",
    "exact unnecessary",
];

#[test]
fn every_spelling_names_its_mode_however_it_is_typed() {
    for (number, spellings) in (1..).zip(SPELLINGS) {
        let mode = Mode::from_byte(number).unwrap();
        assert_eq!(spellings.split(' ').next(), Some(mode.name()));
        for name in spellings.split(' ') {
            let bare = name.trim_start_matches("ROUND_");
            for typed in [
                name.to_uppercase(),
                name.replace('_', "-"),
                name.replace('_', " ").replace('\'', "\u{2019}"),
                format!(" \t{name}\r\n\u{a0}"),
                format!("ROUND_{bare}"),
                format!("round {bare}"),
            ] {
                assert_eq!(typed.parse(), Ok(mode), "{typed:?}");
            }
        }
    }
}

#[test]
fn names_that_systems_disagree_on_are_refused() {
    for (name, expected) in [
        (" UP", [Mode::AwayFromZero, Mode::Ceiling]),
        ("down", [Mode::TowardZero, Mode::Floor]),
        ("AwayFromZero", [Mode::HalfAwayFromZero, Mode::AwayFromZero]),
        ("round_awayfromzero", [Mode::HalfAwayFromZero, Mode::AwayFromZero]),
    ] {
        let refused = name.parse::<Mode>().unwrap_err();
        assert!(
            matches!(refused.kind(), ErrorKind::AmbiguousMode { candidates, .. } if *candidates == expected)
        );
    }
}

#[test]
fn other_names_are_unknown() {
    for name in [&b""[..], b"round", b"half", b"1", b"\xff", b"roundroundup"] {
        assert!(
            matches!(Mode::from_name(name).unwrap_err().kind(), ErrorKind::UnknownMode { .. }),
            "{name:?}"
        );
    }
}
