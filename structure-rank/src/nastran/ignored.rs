//! Cards and parameters that cannot change the structure's mass or stiffness.

use super::card::Card;

const CARDS: [&str; 6] = [
    // Loads and initial conditions.
    "ACCEL ACCEL1 DAREA DEFORM DELAY DLOAD DPHASE FORCE FORCE1 FORCE2 GRAV LOAD LSEQ MOMENT MOMENT1 MOMENT2 PLOAD \
     PLOAD1 PLOAD2 PLOAD4 RANDPS RANDT1 RFORCE RLOAD1 RLOAD2 SLOAD SPCD TEMP TEMPD TEMPP1 TEMPRB TIC TLOAD1 TLOAD2",
    // Aerodynamics, trim and flutter.
    "AECOMP AECOMPL AEDW AEFACT AEFORCE AELINK AELIST AEPARM AEPRESS AERO AEROS AESTAT AESURF AESURFS CAERO1 CAERO2 \
     CAERO3 CAERO4 CAERO5 CSSCHD DIVERG DMIJ DMIJI DMIK FLFACT FLUTTER GUST MKAERO1 MKAERO2 PAERO1 PAERO2 PAERO3 \
     PAERO4 PAERO5 SPLINE1 SPLINE2 SPLINE3 SPLINE4 SPLINE5 TRIM UXVEC",
    // How Nastran solves and reduces.
    "ASET ASET1 EIGB EIGC EIGP EIGR EIGRL FREQ FREQ1 FREQ2 FREQ3 FREQ4 FREQ5 NLPARM NLPCI OMIT OMIT1 SEQGP SUPORT \
     SUPORT1 TSTEP TSTEPNL",
    // Output and sets.
    "CBARAO ECHOOFF ECHOON MONDSP1 MONPNT1 MONPNT2 MONPNT3 PLOTEL SET1 SET2 SET3 USET USET1",
    // Tables and matrices, which act only through cards or commands that are refused.
    "DMI DMIG TABLED1 TABLED2 TABLED3 TABLED4 TABRND1 TABRNDG",
    // Damping, which the case gives.
    "CDAMP1 CDAMP2 CVISC PDAMP PVISC TABDMP1",
];

const PARAMETERS: [&str; 4] = [
    // Output.
    "CURV DBALL DBCCONV DBCDIAG DBDICT DDRMM DESPCH EST GPECT GRDPNT NOCOMPS NOELOF NOELOP NOGPF OGEOM OIBULK OMACHPR \
     OMID OPGEOM OPGTKG OPPHIB OPPHIPA OPTEXIT OSWELM OUGCORD PATVER PDRMSG POST POSTEXT PRGPST PRPHIVZ PRTMAXIM \
     PRTRESLT SRCOMPS TINY UNITSYS USETPRT USETSEL",
    // Solution control, and the numerics of Nastran's own shells.
    "AUTOMSET AUTOSPC AUTOSPCR BAILOUT CHECKOUT EPPRT EPZERO FZERO HFREQ INREL K6ROT LFREQ LGDISP LMODES MAXRATIO \
     MODACC NEWSEQ RESVEC RESVINER SNORM SNORMPRT SPCGEN",
    // Aeroelasticity.
    "AESMAXIT AESMETH AESRNDM AESTOL AUNITS GUSTAERO IFTM MACH Q VREF",
    // Damping, which the case gives.
    "ALPHA1 ALPHA2 G KDAMP W3 W4",
];

fn is_listed(lists: &[&str], name: &str) -> bool {
    lists.iter().flat_map(|list| list.split(' ')).any(|listed| listed == name)
}

pub(super) fn is_harmless(card: &Card) -> bool {
    let only_output = || (1..=card.last()).step_by(2).all(|at| card.text(at) == "HDF5");
    is_listed(&CARDS, card.name) || (card.name == "MDLPRM" && only_output())
}

pub(super) fn is_harmless_parameter(name: &str) -> bool {
    is_listed(&PARAMETERS, name)
}
