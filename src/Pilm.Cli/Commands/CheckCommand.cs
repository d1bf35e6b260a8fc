using System.CommandLine;
using Pilm.Bundle;
using Pilm.Cli.Runs;
using Pilm.Cli.Terminal;
using Pilm.Jobs;
using Pilm.Model;
using Pilm.Networks;
using Pilm.Networks.Jobs;
using Pilm.Networks.Statistics;

namespace Pilm.Cli.Commands;

internal sealed class CheckCommand(Options options, Invocation context)
{
    private readonly InputArguments _input = new(options);
    private readonly MapArguments _map = new(options);
    private readonly Option<string> _crs = options.NonEmptyText(
        "--crs",
        "CODE",
        "With --map: the grid of a flat network's coordinates, such as EPSG:25832."
    );
    private readonly Choice<LengthUnit> _units = OutputOptions.UnitsOption(options);

    public static Command Create(Invocation context) =>
        Options.Command(
            "check",
            "Lists all problems and the worst misclosures of an input, without solving.",
            "pilm check samples/village",
            options => new CheckCommand(options, context).Run
        );

    private int Run(ParseResult parsed)
    {
        LengthUnit? units = parsed.GetValue(_units);
        InputSource source = _input.Read(parsed) with
        {
            Units = units,
            Map = _map.Read(parsed, parsed.GetValue(_crs), units),
        };
        Screen screen = context.Screen;
        var settings = new RunSettings();
        Job job = source.Read(settings, Environment.ProcessorCount, context.Interrupted);
        Problem problem = job.Pose(settings);
        Network? network = (job as NetworkJob)?.Network;
        network?.ResultUnit = ShownUnit.For(network, source.Units);
        List<string> warnings = network?.Warnings ?? [];
        foreach (string warning in warnings)
            screen.Warning(warning);

        long degreesOfFreedom = job is BundleJob bundle ? bundle.DegreesOfFreedom : problem.DegreesOfFreedom;
        screen.Table([
            ["input", warnings.Count > 0 ? $"usable, with {warnings.Count} warnings" : "usable"],
            .. network is null ? [] : Describe(network),
            ["unknowns", $"{problem.UnknownCount}"],
            ["degrees of freedom", $"{degreesOfFreedom}"],
            ["default blocks", $"{settings.BlocksFor(problem)}"],
        ]);
        if (network is not null)
            MisclosureTable.Show(network, screen);
        return ExitCode.Success;
    }

    private static IEnumerable<string[]> Describe(Network network)
    {
        yield return ["coordinates", DescribeCoordinates(network)];
        yield return ["points", DescribePoints(PointCounts.Of(network))];

        var counts = network.Observations.CountBy(observation => (observation.Use, observation.Kind.Number));
        foreach (var ((use, kind), count) in counts.OrderBy(entry => entry.Key))
            yield return [$"{Names.Of(use)} {ObservationKind.All[kind].Name}", $"{count}"];
        yield return ["datum defect", $"{network.MinimalConstraints.Length}"];
    }

    private static string DescribeCoordinates(Network network)
    {
        if (network.IsGeographic)
            return "on the ellipsoid";
        return string.Join(", ", network.CoordinateNames) + (network.Reference is null ? "" : ", in a map projection");
    }

    private static string DescribePoints(PointCounts points)
    {
        string partly = points.PartlyLeftOut > 0 ? $", {points.PartlyLeftOut} left out in part" : "";
        return $"{points.New + points.Fixed}: {points.Whole} to adjust, {points.Fixed} fixed, "
            + $"{points.LeftOut} left out{partly}";
    }
}
