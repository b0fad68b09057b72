//! The claims kind `risk-profile`: bands of sums insured, each with an exposure curve.

use std::collections::BTreeMap;
use std::sync::Arc;

use cedent_compound::SmallClaims;
use cedent_core::registry::Arguments;
use cedent_core::{Contract, Discrete, Error, Law, Parameter, Result, register};
use cedent_data::{Field, READING, joined, read_table};
use cedent_distributions::{Mbbefd, Mixture};

/// A mixture has no more components.
const MOST_BANDS: usize = 1000;
/// A greater loss ratio was written in percent.
const MOST_LOSS_RATIO: f64 = 5.0;
/// Each slice of a band's claims ends at this many times the level at which it starts.
const SLICE_RATIO: f64 = 1.25;

const COLUMN: Parameter = Parameter::text("column", "The name of a column");
const CURVE: Parameter = Parameter::number("curve", "For all bands").at_least(0.0).at_most(30.0);
const LOSS_RATIO: Parameter =
    Parameter::number("loss_ratio", "For all bands").above(0.0).at_most(MOST_LOSS_RATIO);
const OWN: &[Parameter] = &[
    Parameter::text("path", "A text file, a workbook or a Parquet file with a row for each band"),
    Parameter::label("sum_insured", "The column with the band's average sum insured"),
    Parameter::label("premium", "The column with the band's premium"),
    Parameter::either(
        "curve",
        "Swiss Re's c of the exposure curve, or its column",
        &[CURVE, COLUMN],
    ),
    Parameter::either(
        "loss_ratio",
        "Expected claims over premium, or its column",
        &[LOSS_RATIO, COLUMN],
    ),
];
const KEYS: [Parameter; OWN.len() + READING.len()] = joined(&[OWN, READING]);

/// Risks with one sum insured and one curve.
#[derive(Debug, Clone)]
pub(super) struct Band {
    pub(super) sum_insured: f64,
    /// The expected number of claims a year.
    rate: f64,
    pub(super) claim: Law,
    /// The claims at levels beyond this are part of one sum a year.
    pub(super) cut: f64,
}

/// A risk profile.
#[derive(Debug, Clone)]
pub(crate) struct Profile {
    pub(super) bands: Vec<Band>,
    /// The sum insured and the premium of each row.
    pub(crate) premiums: Vec<(f64, f64)>,
    /// The law of a claim in any band.
    pub(crate) claims: Law,
}

impl Profile {
    fn read(given: &Arguments<'_>) -> Result<Self> {
        // The audit knows a row of totals by the first column, and only premiums add up.
        const COLUMNS: [&str; 4] = ["premium", "sum_insured", "curve", "loss_ratio"];
        let table = given.table();
        let constant = |key: &str| table.number(key).filter(|_| COLUMNS[2..].contains(&key));
        let named = COLUMNS.into_iter().filter(|key| constant(key).is_none());
        let fields: Vec<_> =
            named.flat_map(|key| Field::listed(table, key, Field::amount)).collect();
        let records = read_table(given, &fields)?;
        let mut premiums = Vec::new();
        let mut expected = BTreeMap::new();
        for row in 0..records.count() {
            let [premium, sum_insured, curve, loss_ratio] = COLUMNS.map(|key| {
                records.numbers(key).map(|all| all[row]).or(constant(key)).unwrap_or(0.0)
            });
            let refuse = |fault: String| Err(records.error_at(row, fault));
            if premium == 0.0 {
                continue;
            } else if sum_insured == 0.0 {
                return refuse("it has a premium and no sum insured".into());
            } else if CURVE.check(curve).is_err() {
                return refuse(format!("the curve's c must be {}, not {curve}", CURVE.range()));
            } else if loss_ratio > MOST_LOSS_RATIO {
                return refuse(format!("{loss_ratio} is no loss ratio; write 55% as 0.55"));
            }
            premiums.push((sum_insured, premium));
            let band = [sum_insured, curve].map(f64::to_bits);
            *expected.entry(band).or_insert(0.0) += premium * loss_ratio;
        }
        expected.retain(|_, claims| *claims > 0.0);
        if !(1..=MOST_BANDS).contains(&expected.len()) {
            return Err(Error::invalid(format!(
                "a profile has 1 to {MOST_BANDS} bands with a premium and a loss ratio, not {}",
                expected.len()
            )));
        }
        let band = |(key, claims): ([u64; 2], f64)| {
            let [sum_insured, curve] = key.map(f64::from_bits);
            // The curve with c = 0 is the diagonal: every loss is total.
            let claim: Law = match curve {
                0.0 => Arc::new(Discrete::constant(sum_insured)?),
                _ => Arc::new(Mbbefd::swiss_re(curve, sum_insured)?),
            };
            Ok(Band { sum_insured, rate: claims / claim.mean()?, claim, cut: 1.0 })
        };
        Self::new(expected.into_iter().map(band).collect::<Result<_>>()?, premiums)
    }

    fn new(bands: Vec<Band>, premiums: Vec<(f64, f64)>) -> Result<Self> {
        let rate: f64 = bands.iter().map(|band| band.rate).sum();
        let components = bands.iter().map(|band| (band.rate / rate, band.claim.clone())).collect();
        Ok(Self { claims: Arc::new(Mixture::new(components)?), bands, premiums })
    }

    fn rate(&self) -> f64 {
        self.bands.iter().map(|band| band.rate).sum()
    }

    /// The profile of what a policy pays on each claim.
    pub(crate) fn under(&self, policy: &Arc<dyn Contract>) -> Result<Self> {
        let paid = |band: &Band| Ok(Band { claim: policy.ceded_law(&band.claim)?, ..band.clone() });
        Self::new(self.bands.iter().map(paid).collect::<Result<_>>()?, self.premiums.clone())
    }

    /// The profile in which all but this share of the claims, the largest, are summed.
    pub(super) fn cut_at(mut self, cut: f64) -> Result<Self> {
        if cut < 1.0 {
            // Claims of the very size at the cut are large in the same proportion in all bands.
            let size = self.claims.upper_quantile(cut)?;
            let at_size = |law: &Law| law.outline().mass_at(size);
            let share =
                (cut - self.claims.survival(size)) / at_size(&self.claims).max(f64::MIN_POSITIVE);
            for Band { claim, cut, .. } in &mut self.bands {
                *cut = (claim.survival(size) + share.clamp(0.0, 1.0) * at_size(claim)).min(1.0);
            }
        }
        Ok(self)
    }

    /// The share of the claims that are not summed.
    pub(super) fn cut(&self) -> f64 {
        self.bands.iter().map(|band| band.rate * band.cut).sum::<f64>() / self.rate()
    }

    /// The claims in slices, the large ones first.
    pub(super) fn slices(&self) -> Result<Slices<'_>> {
        let rate = self.rate();
        let mut slices = Vec::new();
        for band in &self.bands {
            let cut = band.cut;
            let outline = band.claim.outline();
            let total_loss = outline.mass_at(outline.upper()).clamp(f64::EPSILON, 1.0);
            let mut from = 0.0;
            while from < 1.0 {
                let end = if from < cut { cut } else { 1.0 };
                let to = (SLICE_RATIO * from).max(total_loss).min(end);
                let size = band.claim.upper_quantile(from.midpoint(to))?;
                let chance = band.rate / rate;
                slices.push(Slice { band, from, to, size, chance, start: 0.0 });
                from = to;
            }
        }
        let is_small = |slice: &Slice<'_>| slice.from >= slice.band.cut;
        slices.sort_by(|a, b| is_small(a).cmp(&is_small(b)).then(b.size.total_cmp(&a.size)));
        let mut start = 0.0;
        for slice in &mut slices {
            slice.start = start;
            start += slice.chance * (slice.to - slice.from);
        }
        let parts = self.bands.iter().map(|band| (band.rate, &band.claim, band.cut));
        let cut = slices.iter().find(|slice| is_small(slice)).map_or(1.0, |slice| slice.start);
        Ok(Slices { slices, cut, small: SmallClaims::new(parts)? })
    }
}

/// The claims of one band between two of its own levels.
struct Slice<'a> {
    band: &'a Band,
    from: f64,
    to: f64,
    /// That of the claim in the middle.
    size: f64,
    /// The band's share of all claims.
    chance: f64,
    /// The level among all claims at which the slice starts.
    start: f64,
}

/// A profile's claims by level, each with its band. Any order of the slices gives the right law, and
/// that by size lets the years be stratified.
pub(super) struct Slices<'a> {
    slices: Vec<Slice<'a>>,
    pub(super) cut: f64,
    pub(super) small: SmallClaims,
}

impl Slices<'_> {
    /// The loss at this level, and its sum insured.
    pub(super) fn claim(&self, level: f64) -> Result<(f64, f64)> {
        let slice = &self.slices[self.slices.partition_point(|slice| slice.start <= level) - 1];
        let own = (slice.from + (level - slice.start) / slice.chance).min(slice.to);
        Ok((slice.band.claim.upper_quantile(own)?, slice.band.sum_insured))
    }
}

register!(
    ClaimDistribution,
    "risk-profile",
    "Bands of sums insured with exposure curves; they give a Poisson frequency its mean",
    KEYS,
    |given| {
        let profile = Arc::new(Profile::read(given)?);
        given.context().note(Arc::new(cedent_core::StatedRate(profile.rate())));
        given.context().note(profile.clone());
        Ok(profile.claims.clone())
    }
);
