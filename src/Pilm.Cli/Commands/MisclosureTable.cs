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
            SizeOf(closure.Misclosure, unit),
            SizeOf(closure.Expected, unit),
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

    private static string SizeOf(double size, Unit unit) =>
        unit switch
        {
            Unit.Metre => $"{1000 * size:0.0} mm",
            Unit.Degree => $"{size / Angles.Arcsecond:0.0}\"",
            Unit.Gon => $"{1000 * size / Angles.Gon:0.00} mgon",
        };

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
