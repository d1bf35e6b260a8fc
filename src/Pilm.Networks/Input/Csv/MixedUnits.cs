namespace Pilm.Networks.Input.Csv;

/// <summary>Refuses lengths whose unit is a guess: plain numbers among feet, and large ones in any foot.</summary>
/// <param name="points">As they were read.</param>
/// <param name="values">The units in the column of observed values.</param>
/// <param name="others">All units in the files other than points.csv.</param>
internal sealed class MixedUnits(PointsFile points, UnitUse[] values, UnitUse[] others)
{
    // A grid in the German legal metre is in metres, as far as any other length can tell.
    private const double MinShareOffMetre = 1e-3;

    // An observation speaks for metres if it misfits so many times more in the grid's unit.
    private const double MinMisfitRatio = 4;

    private const double MinShareInMetres = 0.9;

    private readonly UnitUse[] _all = [.. points.Units, .. others];

    /// <param name="observations">Those of observations.csv.</param>
    /// <param name="findings">Takes what is found.</param>
    public void Check(ReadOnlySpan<Observation> observations, Findings findings)
    {
        UnitUse? inFeet = Array.Find(_all, use => use.Unit.IsFoot && use.Unit.Basis != UnitBasis.Projection);
        UnitUse? inGrid = Array.Find(_all, IsInGridUnit);
        if (inFeet is not null)
        {
            string among =
                $"{UserText.Quote(inFeet.Heading)} in {Path.GetFileName(inFeet.Path)}:{inFeet.Line} is in feet";
            RefusePlain(_all, among, findings);
        }
        else if (inGrid is not null)
        {
            bool areMetres =
                !findings.HasProblems
                && values is [{ Unit.Basis: UnitBasis.Default }]
                && FitAsMetres(observations, inGrid.Unit);
            RefusePlain(areMetres ? points.Units : _all, $"the projection's unit is {SymbolOf(inGrid)}", findings);
        }
        CheckHeights(findings);
        CheckFoot(findings);
    }

    private static bool IsInGridUnit(UnitUse use) =>
        use.Unit.Basis == UnitBasis.Projection && Math.Abs(use.Unit.Whole - 1) > MinShareOffMetre;

    private static string SymbolOf(UnitUse use) => ShownUnit.OfLength(use.Unit.Whole).Symbol;

    private static void RefusePlain(IEnumerable<UnitUse> uses, string among, Findings findings)
    {
        foreach (UnitUse plain in uses.Where(use => use.Unit.Basis == UnitBasis.Default))
            RefuseWithoutUnit(plain, among, findings);
    }

    private static void RefuseWithoutUnit(UnitUse plain, string among, Findings findings) =>
        findings.Problem(
            plain.Path,
            plain.Line,
            $"the length under {UserText.Quote(plain.Heading)} has no unit, and {among}. "
                + "Name its unit in the heading, as (usft), (ift) or (m)."
        );

    // A projection says nothing of heights. They have its unit only if the observations agree.
    private void CheckHeights(Findings findings)
    {
        UnitUse? height = Array.Find(points.Units, use => IsInGridUnit(use) && use.Position == points.HeightPosition);
        if (height is not null && Array.Exists(values, use => !use.Unit.IsFoot))
            RefuseWithoutUnit(
                height,
                $"the projection's unit is {SymbolOf(height)}, unlike the observations'",
                findings
            );
    }

    private void CheckFoot(Findings findings)
    {
        UnitUse[] vague = Array.FindAll(_all, use => use.Unit.Basis == UnitBasis.AnyFoot);
        foreach (UnitUse large in vague.Where(use => use.IsLarge))
            findings.Problem(
                large.Path,
                large.Line,
                $"the length under {UserText.Quote(large.Heading)} is so large that it matters which foot is meant. "
                    + "Write usft for the US survey foot, or ift for that of 0.3048 m."
            );
        if (vague is [var first, ..])
            findings.Warn(
                first.Path,
                first.Line,
                $"{UserText.Quote(first.Heading)} is read in feet of 0.3048 m. For US survey feet, write usft."
            );
    }

    private bool FitAsMetres(ReadOnlySpan<Observation> observations, WrittenUnit gridUnit)
    {
        int compared = 0;
        int inMetres = 0;
        foreach (ref readonly Observation observation in observations)
        {
            double given = GivenValueOf(observation);
            if (double.IsNaN(given) || observation.Value == 0)
                continue;
            compared++;
            double misfit = Math.Abs(observation.Value - given);
            if (MinMisfitRatio * misfit < Math.Abs(gridUnit.Convert(observation.Value) - given))
                inMetres++;
        }
        return compared > 0 && inMetres >= MinShareInMetres * compared;
    }

    // What the given x and y make of it, or NaN.
    private double GivenValueOf(in Observation observation)
    {
        ObservationKind kind = observation.Kind;
        Point from = points.Points.Items[observation.From];
        if (kind.ObservedAxis(Layout.XY) is Axis observed)
            return new Coordinates(from.Position, double.NaN)[observed];
        if (kind.PointCount != 2)
            return double.NaN;
        Point to = points.Points.Items[observation.To];
        if (kind.DifferencedAxis(Layout.XY) is Axis differenced)
            return new Coordinates(to.Position - from.Position, double.NaN)[differenced];
        return kind.IsDistance || kind.IsReducedDistance ? from.DistanceTo(to) : double.NaN;
    }
}
