using System.CommandLine;
using Pilm.Methods;
using Pilm.Model;
using Pilm.Networks;

namespace Pilm.Cli.Commands;

internal static class CheckCommand
{
    public static Command Create(Invocation context)
    {
        var input = new InputArguments();
        Command command = Options.Command(
            "check",
            "Lists all problems of an input and describes it, without solving.",
            "pilm check samples/village",
            input.All
        );
        command.SetAction(parsed =>
        {
            var settings = new RunSettings();
            Job job = input.Read(parsed).Read(settings);
            Problem problem = job.Pose(settings, []);
            Network? network = (job as NetworkJob)?.Network;
            foreach (string warning in network?.Warnings ?? [])
                context.Screen.Warning(warning);
            context.Screen.Table([
                ["input", network?.Warnings.Count > 0 ? $"usable, with {network.Warnings.Count} warnings" : "usable"],
                .. network is null ? [] : Describe(network),
                ["unknowns", $"{problem.UnknownCount}"],
                ["degrees of freedom", $"{(job as Bundle.BundleJob)?.DegreesOfFreedom ?? problem.DegreesOfFreedom}"],
                ["default blocks", $"{settings.BlockCount(problem)}"],
            ]);
            return ExitCode.Success;
        });
        return command;
    }

    private static IEnumerable<string[]> Describe(Network network)
    {
        Role[] roles =
        [
            .. network
                .Points.Where(point => point.Line > 0)
                .Select(point => (Role)Math.Max((int)point.Plane, (int)point.Height)),
        ];
        yield return ["coordinates", string.Join(", ", network.CoordinateNames)];
        yield return
        [
            "points",
            $"{roles.Length}: {roles.Count(role => role > Role.Fixed)} to adjust, {roles.Count(role => role == Role.Fixed)} fixed, {roles.Count(role => role == Role.Unused)} left out",
        ];
        foreach (
            var ((use, kind), count) in network.Observations.CountBy(o => (o.Use, o.Kind)).OrderBy(entry => entry.Key)
        )
            yield return [$"{Names.Of(use)} {kind.Name}", $"{count}"];
        yield return ["datum defect", $"{network.Pins.Length}"];
    }
}
