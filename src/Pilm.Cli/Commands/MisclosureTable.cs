using System.Globalization;
using Pilm.Cli.Terminal;
using Pilm.Networks;
using Pilm.Networks.Loops;

namespace Pilm.Cli.Commands;

/// <summary>The part of <c>pilm check</c> that lists the worst misclosures.</summary>
internal static class MisclosureTable
{
    // A blunder is in a few loops, and the rows below them show what is usual.
    private const int Rows = 10;

    // Of a longer traverse, the two ends are enough to find it.
    private const int MaxPointsNamed = 24;

    public static void Show(Network network, Screen screen)
    {
        Closures closures = Closures.Of(network, Rows);
        var (count, unclosed, worst) = closures;
        if (count == 0)
            return;
        screen.Output.WriteLine();
        screen.Output.WriteLine(
            $"The worst misclosures, of {count}. Chance rarely gives a ratio over {closures.CriticalRatio:0.0}."
                + (unclosed == 0 ? "" : $" {unclosed} more loops were too long to trace.")
        );
        screen.Table([
            ["what", "misclosure", "expected", "ratio", "points", "lines"],
            .. worst.Select(closure => RowOf(closure, network)),
        ]);
    }

    private static string[] RowOf(Closure closure, Network network)
    {
        Observation[] observations = Array.ConvertAll(closure.Observations, index => network.Observations[index]);
        Unit unit = closure.IsAngular
            ? Array.Find(observations, sight => sight.Kind.IsAngular && sight.PointCount > 1).Unit
            : Unit.Metre;
        return
        [
            NameOf(closure.Condition),
            SizeOf(closure.Misclosure, closure.Expected, unit, network.ResultUnit),
            SizeOf(closure.Expected, closure.Expected, unit, network.ResultUnit),
            $"{closure.Ratio:0.0}",
            PointsOf(closure, network),
            string.Join(
                ' ',
                observations.GroupBy(o => o.File).Select(file => $"{network.Files[file.Key]}:{LinesOf(file)}")
            ),
        ];
    }

    private static string NameOf(Condition condition) =>
        condition switch
        {
            Condition.LevellingLoop => "levelling loop",
            Condition.LevellingLine => "levelling line",
            Condition.VectorLoop => "vector loop",
            Condition.VectorLine => "vectors between control",
            Condition.AngleSum => "angle sum",
            Condition.AnglesBetweenBearings => "angles between bearings",
            Condition.ClosedTraverse => "closed traverse",
            Condition.TraverseBetweenControl => "traverse between control",
            Condition.UnorientedTraverse => "length between control",
            Condition.RepeatedDistance => "repeated distance",
        };

    // With decimals enough for two digits of the expected size.
    private static string SizeOf(double size, double expected, Unit unit, ShownUnit lengths)
    {
        var (small, symbol) = unit switch
        {
            Unit.Metre when lengths != ShownUnit.Metre => (lengths.Size, $" {lengths.Symbol}"),
            Unit.Metre => (0.001, " mm"),
            Unit.Degree => (Angles.Arcsecond, "\""),
            Unit.Gon => (0.001 * Angles.Gon, " mgon"),
        };
        int decimals = Math.Max(1, 1 - (int)Math.Floor(Math.Log10(expected / small)));
        return (size / small).ToString($"F{decimals}", CultureInfo.InvariantCulture) + symbol;
    }

    private static string PointsOf(Closure closure, Network network)
    {
        string[] ids = Array.ConvertAll(closure.Points, point => network.Ids[point]);
        const int AtEachEnd = MaxPointsNamed / 2;
        if (ids.Length > MaxPointsNamed)
            ids = [.. ids[..AtEachEnd], $"({ids.Length - MaxPointsNamed} more)", .. ids[^AtEachEnd..]];
        return string.Join(", ", ids);
    }

    // Consecutive lines are joined, as in 4-6,9.
    private static string LinesOf(IEnumerable<Observation> observations)
    {
        var runs = observations
            .Select(observation => observation.Line)
            .Distinct()
            .Order()
            .Index()
            .GroupBy(line => line.Item - line.Index, line => line.Item);
        return string.Join(
            ',',
            runs.Select(run => run.Count() == 1 ? $"{run.First()}" : $"{run.First()}-{run.Last()}")
        );
    }
}
