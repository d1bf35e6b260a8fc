using Pilm.Networks.Kinds;

namespace Pilm.Networks.Statistics;

/// <summary>The two rows of a tie to the map stand and fall together.</summary>
internal static class MapTies
{
    // A tie and the control that only it checks fail alike, and then the tie is the likelier mistake.
    private const double Precedence = 1.001;

    // In standard deviations of the whole distortion. A break between sheets stays below it.
    private const double GrossGap = 5;

    private const int MinAlongSheets = 5;
    private const int MaxNamed = 20;

    public static bool IsTie(this Network network, int row) => network.Observations[row].Kind is MapKind;

    /// <summary>The rows, each with the other row of its tie.</summary>
    public static IEnumerable<int> WithTwins(this Network network, IEnumerable<int> rows) =>
        rows.SelectMany(row => (int[])[row, TwinOf(network, row)]);

    /// <summary>The other row of a tie. Any other row is its own twin.</summary>
    public static int TwinOf(this Network network, int row) =>
        network.Observations[row].Kind is MapKind tie ? tie.TwinOf(row) : row;

    /// <summary>How far a row is to blame: the size of its test, or of both tests of its tie.</summary>
    public static double BlameOf(this Network network, int row, ObservationTests tests) =>
        network.IsTie(row) && double.Hypot(tests.SizeOf(row), tests.SizeOf(network.TwinOf(row))) is > 0 and var both
            ? Precedence * both
            : tests.SizeOf(row);

    /// <summary>Whether a tie that fails has drawn its vertex far further than the old map is off.</summary>
    public static bool SpoilMap(Adjustment adjustment)
    {
        if (adjustment is not { Network: { Map.Field: { } field } network, Tests: { } tests })
            return false;
        double variance = field
            .Parts.Where(part => part.Shape is FieldShape.Drawing or FieldShape.Smooth)
            .Sum(part => part.Variance);
        return Failing(adjustment, tests)
            .Any(row => double.Hypot(GapOf(row), GapOf(network.TwinOf(row))) > GrossGap * Math.Sqrt(variance));

        double GapOf(int row) => adjustment.Residuals[row] / tests.RedundancyOf(row);
    }

    /// <summary>Names the ties that fail and still pull on the map. Null if there are none.</summary>
    public static string? Remark(Adjustment adjustment, OptionWording wording)
    {
        if (adjustment is not { Network: { Map.Field: { } field } network, Tests: { } tests })
            return null;
        int[] failing = [.. Failing(adjustment, tests).OrderByDescending(row => network.BlameOf(row, tests))];
        if (failing.Length == 0)
            return null;

        // A wrong tie makes its neighbours fail too.
        IEnumerable<int> culprits = failing.Intersect(field.DoubtedRows).Prepend(failing[0]);
        int[] points = [.. culprits.Select(row => network.Observations[row].From).Distinct()];
        string named = UserText.List(
            points,
            point => $"{network.QuotedId(point)} ({network.WhereIs(point)})",
            ", ",
            MaxNamed
        );
        bool mayBeSheets = network.Map.Sheets.Length == 0 && points.Length >= MinAlongSheets;
        return "These points do not fit the vertices that they are tied to, and pull the map out of shape: "
            + $"{named}. Check their ties and their observations, or {wording.ChooseSnooping}."
            + (mayBeSheets ? " If they lie along the edges of sheets, name the map's sheets instead." : "");
    }

    private static IEnumerable<int> Failing(Adjustment adjustment, ObservationTests tests) =>
        adjustment.IndicesWhere(row =>
            tests.Fails(row) && adjustment.Network.IsTie(row) && !adjustment.IsRejected(row)
        );
}
