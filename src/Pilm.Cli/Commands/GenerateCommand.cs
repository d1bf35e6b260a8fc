using System.CommandLine;
using Pilm.Networks.Simulation;

namespace Pilm.Cli.Commands;

internal static class GenerateCommand
{
    public static Command Create(Invocation context)
    {
        Option<double?> noise = Options.Number(
            "--noise",
            "A factor on every standard deviation. Default: 1.",
            "a number from 0.001 to 1000",
            value => value is >= 1e-3 and <= 1e3
        );
        Option<int?> dimensions = Options.Whole("--dimensions", "Default: 2.", 1, 3),
            space = Options.Whole("--dimensions", "Default: 2.", 2, 3);
        Option<double?> sigma = Options.Number("--sigma", "Of one reading. Default: 0.01."),
            reach = Options.Number("--reach", "The radio range. Default: enough for 7 to 12 links a sensor.");
        Option<int?> readings = Options.Whole("--readings", "Of each range. Default: 1.", 1, 10_000),
            agents = Options.Whole("--agents", "Default: 15.", 3, 1000);
        Option<double?> variance = Options.Number(
            "--variance",
            "The largest variance of an agent's relative error. Default: 0.03."
        );
        return new Command(
            "generate",
            "Writes a simulated network, with its true coordinates in truth.csv.\nExample: pilm generate cadastre --points 10000 --seed 1 --out out/cadastre"
        )
        {
            Scene(
                context,
                "cadastre",
                "A cadastral map with distances, angles and offsets.",
                (3, 10_000, 20_000_000),
                [noise],
                (parsed, points, seed) => Cadastre.Generate(points, seed, parsed.GetValue(noise) ?? 1)
            ),
            Scene(
                context,
                "sensors",
                "Sensors among anchors in the unit square, with ranges and no starting values.",
                (1, 50, 100_000),
                [dimensions, sigma, readings, reach],
                (parsed, points, seed) =>
                    RangeScenes.Sensors(
                        points,
                        seed,
                        parsed.GetValue(dimensions) ?? 2,
                        parsed.GetValue(sigma) ?? 0.01,
                        parsed.GetValue(readings) ?? 1,
                        parsed.GetValue(reach)
                    )
            ),
            Scene(
                context,
                "targets",
                "Targets in a field of 80 m, ranged by a ring of agents.",
                (1, 100, 100_000),
                [space, agents, variance],
                (parsed, points, seed) =>
                    RangeScenes.Targets(
                        points,
                        seed,
                        parsed.GetValue(space) ?? 2,
                        parsed.GetValue(agents) ?? 15,
                        parsed.GetValue(variance) ?? 0.03
                    )
            ),
        };
    }

    private static Command Scene(
        Invocation context,
        string name,
        string description,
        (int Least, int Usual, int Most) sizes,
        Option[] extra,
        Func<ParseResult, int, int, Simulated> generate
    )
    {
        Option<int?> points = Options.Whole(
            "--points",
            $"The number of unknown points. Default: {sizes.Usual}.",
            sizes.Least,
            sizes.Most
        );
        Option<int?> seed = Options.Whole("--seed", "The same seed gives the same files. Default: 1.", 0);
        Option<string> folder = Options.Text("--out", "DIR", "The folder to write.", required: true);
        Option<bool> overwrite = Options.Flag(
            "--overwrite",
            "Replace a network in that folder that was not generated."
        );
        Command command = Options.Command(
            name,
            description,
            $"pilm generate {name} --points {sizes.Usual} --seed 1 --out out/{name}",
            [points, seed, folder, overwrite, .. extra]
        );
        command.SetAction(parsed =>
        {
            string path = parsed.GetValue(folder)!;
            bool[] present = Array.ConvertAll(Simulated.FileNames, file => File.Exists(Path.Combine(path, file)));
            if (path == "" || File.Exists(path))
                throw new InputException($"--out is '{path}'; it must name a folder.");
            if (present is not ([false, false, _] or [_, _, true]) && !parsed.GetValue(overwrite))
                throw new InputException(
                    $"{path} holds a network that was not generated. Choose another folder, or add --overwrite."
                );

            Simulated made = generate(parsed, parsed.GetValue(points) ?? sizes.Usual, parsed.GetValue(seed) ?? 1);
            made.Write(path);
            context.Screen.Note(
                $"Wrote {made.Truth.Length} points and {made.Network.Observations.Count(o => o.PointCount > 1)} observations to {path}."
            );
            return ExitCode.Success;
        });
        return command;
    }
}
