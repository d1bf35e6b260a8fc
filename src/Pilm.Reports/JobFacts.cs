using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Statistics;
using Pilm.Reports.Tables;

namespace Pilm.Reports;

/// <summary>The system of the coordinates, what holds them, and how they were tested.</summary>
internal sealed class JobFacts(Adjustment adjustment, PointStatuses statuses)
{
    // As many as a line or two can hold.
    private const int MaxFilesNamed = 8;

    private readonly Network _network = adjustment.Network;

    /// <summary>Names and values.</summary>
    public string[][] All() =>
        [
            ["input", Input()],
            ["coordinates", $"{SystemOf(_network)} Lengths are in {_network.ResultUnit.Symbol}."],
            ["heights and geoid", Heights()],
            ["control", Control()],
            ["precision", Precision()],
            ["global test", GlobalTest()],
            ["test of observations", LocalTest()],
        ];

    /// <summary>As sentences.</summary>
    public static string SystemOf(Network network)
    {
        if (network.Reference is not { System: var system })
        {
            return network.Layout switch
            {
                Layout.Z => "Heights only.",
                Layout.X => "Along one line.",
                _ => $"A plane, with no named datum or projection.{AxesOf(network)}",
            };
        }
        var datum = EpsgDatum.Find(system.GeographicCode);
        string unnamed = system.Grid is null ? "Latitude and longitude" : "A projection without a name";
        string title = system is { Code: null, Name: "" } ? unnamed : system.Title;
        string datumName = datum?.DatumName ?? (system.DatumName is "" ? "not named" : system.DatumName);
        string ellipsoid = datum?.EllipsoidName
            ?? $"a = {system.Ellipsoid.SemiMajorAxis:0.###} m, 1/f = {system.Ellipsoid.InverseFlattening:0.######}";
        string frame = network.Frame switch
        {
            null => $"Datum: {datumName}.",
            { Epoch: double.NaN, Name: var name } => $"Frame: {name}.",
            var (name, epoch, _) => $"Frame: {name}, epoch {epoch:0.00}.",
        };
        return $"{title}. {frame} Ellipsoid: {ellipsoid}.{AxesOf(network)}";
    }

    private static string AxesOf(Network network)
    {
        return network.IsGeographic ? "" : $" Axes: x runs {Quarter(1, 0)} and y {Quarter(0, 1)}.";

        string Quarter(double x, double y) =>
            network.Axes.ToEastNorth(x, y) switch
            {
                (> 0, _) => "east",
                (< 0, _) => "west",
                (_, > 0) => "north",
                _ => "south",
            };
    }

    private static string Counted(int count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    // A folder of CSV files lists constraints.csv even if there is none.
    private string Input()
    {
        var isUsed = new bool[_network.Files.Length];
        isUsed[0] = true;
        foreach (ref readonly Observation row in _network.Observations.AsSpan())
            isUsed[row.File] = true;
        string[] files = [.. _network.Files.Where((_, index) => isUsed[index]).Distinct()];
        PointCounts points = adjustment.PointCounts;
        return $"{UserText.List(files, file => file, ", ", MaxFilesNamed)}: "
            + $"{Counted(points.New + points.Fixed, "point")} and "
            + $"{Counted(_network.Observations.Length, "observation")}.";
    }

    private string Heights()
    {
        if (_network.Reference is not { } reference)
        {
            return _network.Layout is Layout.Z or Layout.XYZ
                ? "Heights are in the system of the control, or of the given heights. No geoid is used."
                : "No heights are adjusted, and no geoid is used.";
        }
        string unadjusted = _network.HasHeight ? "" : "No heights are adjusted. ";
        double[] known = [.. reference.Geoid.Where(value => value.IsKnown).Select(value => value.Height)];
        if (known.Length == 0)
            return $"{unadjusted}No geoid is used, so heights are taken as above the ellipsoid.";
        string source = _network.GeoidName is "" ? "the input" : _network.GeoidName;
        string[] ends = [.. ((double[])[known.Min(), known.Max()]).Select(n => _network.ResultUnit.Show(n, "0.000"))];
        return $"{unadjusted}The geoid of {source} lies {string.Join(" to ", ends.Distinct())} above the ellipsoid.";
    }

    private string Control()
    {
        (PointStatus Role, string Phrase)[] roles =
        [
            (PointStatus.Fixed, "fixed"),
            (PointStatus.FixedPosition, "fixed in position"),
            (PointStatus.FixedHeight, "fixed in height"),
            (PointStatus.PartlyFixed, "fixed along some axes"),
            (PointStatus.Observed, "with observed coordinates"),
            (PointStatus.Datum, "in the datum"),
        ];
        List<string> parts = [];
        foreach (var (role, phrase) in roles)
        {
            if (statuses.Counts[(int)role] is > 0 and int count)
                parts.Add($"{Counted(count, "point")} {phrase}");
        }
        string free = adjustment.Defect > 0 ? $" It is a free network with a defect of {adjustment.Defect}." : "";
        return $"{string.Join(", ", parts.DefaultIfEmpty("None"))}.{free}";
    }

    private string Precision()
    {
        if (adjustment.Precision is not { Basis: var basis })
            return "None could be computed.";
        string weights = adjustment.Settings.VarianceComponents ? "estimated" : "stated";
        string rests = basis switch
        {
            { IsAPriori: true } => $"A priori: from the {weights} weights alone.",
            { IsAPosteriori: true } => $"A posteriori: from the {weights} weights, times the sigma ratio.",
            _ => $"Between a priori and a posteriori: from the {weights} weights, times {basis.Scale:0.000}.",
        };
        return _network.HasPlane
            ? $"{rests} For 95 %, standard ellipses are multiplied by {basis.EllipseFactor():0.000}."
            : $"{rests} For 95 %, standard deviations are multiplied by {basis.IntervalFactor():0.000}.";
    }

    private string GlobalTest()
    {
        if (adjustment.GlobalTest is not { } test)
            return _network.Rules.IsPlan ? "None, as nothing has been measured." : "None, as there is no redundancy.";
        string outcome =
            test.Passed ? "Passed"
            : test.FailsHigh ? "Failed high"
            : "Failed low";
        return $"{outcome} at {100 * test.Confidence:0.##} %: χ² is {Square(test.Statistic)}, "
            + $"and may be {Square(test.Lower)} to {Square(test.Upper)}. "
            + $"Degrees of freedom: {adjustment.Scatter.Degrees:N0}. Sigma ratio: {adjustment.SigmaRatio:0.000}.";

        static string Square(double sum) => sum < 0.1 ? $"{sum:0.00000}" : $"{sum:N2}";
    }

    private string LocalTest()
    {
        if (adjustment.Tests is not { } tests)
            return "None could be made.";
        string snooping = adjustment.Settings.Snoop ? " Data snooping rejects it." : "";
        string loss = adjustment.HasLoss
            ? $" Large residuals are weighted down ({Names.Of(adjustment.Settings.Loss)})."
            : "";
        return $"One fails if its standardised residual exceeds {tests.Critical:0.00}.{snooping}{loss}";
    }
}
