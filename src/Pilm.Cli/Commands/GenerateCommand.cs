using System.CommandLine;
using Pilm.Cli.Folders;
using Pilm.Experiments.Simulation;

namespace Pilm.Cli.Commands;

internal static class GenerateCommand
{
    private const int DefaultSeed = 1;
    private const int DefaultDimensions = 2;

    private static readonly Dictionary<string, string> Beginnings = new()
    {
        [Simulated.PointsFile] = @"\Aid(,[xyz])+,(fixed|sigma)\n[AP]1,-?\d+\.\d{6},",
        [Simulated.ObservationsFile] = @"\Akind,from,to,third,value,sigma\n",
        [Simulated.TruthFile] = @"\Aid(,[xyz])+\n[AP]1,-?\d+\.\d{6}",
    };

    private delegate Simulated Generator(ParseResult parsed, int points, int seed);

    public static Command Create(Invocation context)
    {
        const string Description =
            "Writes a simulated network, with its true coordinates in truth.csv.\n"
            + "Example: pilm generate cadastre --points 10000 --seed 1 --out out/cadastre";
        return new Command("generate", Description)
        {
            CommandFor(CadastreScene(), context),
            CommandFor(SensorScene(), context),
            CommandFor(TargetScene(), context),
        };
    }

    private static Scene CadastreScene()
    {
        const double DefaultNoise = 1;
        Option<double?> noise = Options.Number(
            "--noise",
            $"A factor on every standard deviation. Default: {DefaultNoise}.",
            "a number from 0.001 to 1000",
            value => value is >= 1e-3 and <= 1e3
        );
        var sizes = new Sizes(Min: 3, Default: 10_000, Max: 20_000_000);
        return new Scene("cadastre", "A cadastral map with distances, angles and offsets.", sizes, [noise], Generate);

        Simulated Generate(ParseResult parsed, int points, int seed) =>
            Cadastre.Generate(points, seed, parsed.GetValue(noise) ?? DefaultNoise);
    }

    private static Scene SensorScene()
    {
        const string Description = "Sensors among anchors in the unit square, with ranges and no starting values.";
        const double DefaultSigma = 0.01;
        const int DefaultReadings = 1;
        Option<int?> dimensions = DimensionsOption(min: 1);
        Option<double?> sigma = Options.Number("--sigma", $"Of one reading. Default: {DefaultSigma}.");
        Option<int?> readings = Options.Whole("--readings", $"Of each range. Default: {DefaultReadings}.", 1, 10_000);
        Option<double?> reach = Options.Number(
            "--reach",
            "The radio range. Default: enough for 7 to 12 links a sensor."
        );
        var sizes = new Sizes(Min: 1, Default: 50, Max: 100_000);
        return new Scene("sensors", Description, sizes, [dimensions, sigma, readings, reach], Generate);

        Simulated Generate(ParseResult parsed, int points, int seed) =>
            RangeScenes.Sensors(
                points,
                seed,
                parsed.GetValue(dimensions) ?? DefaultDimensions,
                parsed.GetValue(sigma) ?? DefaultSigma,
                parsed.GetValue(readings) ?? DefaultReadings,
                parsed.GetValue(reach)
            );
    }

    private static Scene TargetScene()
    {
        const string Description = "Targets in a field of 80 m, ranged by a ring of agents.";
        const int DefaultAgents = 15;
        const double DefaultVariance = 0.03;
        Option<int?> dimensions = DimensionsOption(min: 2);
        Option<int?> agents = Options.Whole("--agents", $"Default: {DefaultAgents}.", 3, 1000);
        Option<double?> variance = Options.Number(
            "--variance",
            $"The largest variance of an agent's relative error. Default: {DefaultVariance}."
        );
        var sizes = new Sizes(Min: 1, Default: 100, Max: 100_000);
        return new Scene("targets", Description, sizes, [dimensions, agents, variance], Generate);

        Simulated Generate(ParseResult parsed, int points, int seed) =>
            RangeScenes.Targets(
                points,
                seed,
                parsed.GetValue(dimensions) ?? DefaultDimensions,
                parsed.GetValue(agents) ?? DefaultAgents,
                parsed.GetValue(variance) ?? DefaultVariance
            );
    }

    private static Option<int?> DimensionsOption(int min) =>
        Options.Whole("--dimensions", $"Default: {DefaultDimensions}.", min, 3);

    private static Command CommandFor(Scene scene, Invocation context)
    {
        Sizes sizes = scene.Sizes;
        Option<int?> points = Options.Whole(
            "--points",
            $"The number of unknown points. Default: {sizes.Default}.",
            sizes.Min,
            sizes.Max
        );
        Option<int?> seed = Options.Whole("--seed", $"The same seed gives the same files. Default: {DefaultSeed}.", 0);
        Option<string> folder = Options.Text("--out", "DIR", "The folder to write.", required: true);

        // Scripts pass it. A generated network is replaced without it, and no other with it.
        var overwrite = new Option<bool>("--overwrite") { Hidden = true };

        string example = $"pilm generate {scene.Name} --points {sizes.Default} --seed 1 --out out/{scene.Name}";
        Command command = Options.Command(
            scene.Name,
            scene.Description,
            example,
            [points, seed, folder, overwrite, .. scene.OwnOptions]
        );
        command.SetAction(parsed =>
        {
            string path = parsed.GetValue(folder)!;
            using var files = new OwnedFolder(path, "generate", UnlistedFiles);
            files.CheckRoom(Beginnings.Keys);
            Simulated made = scene.Generate(
                parsed,
                parsed.GetValue(points) ?? sizes.Default,
                parsed.GetValue(seed) ?? DefaultSeed
            );
            made.Write(files.NewDraft().Path);
            files.Publish(last: Simulated.TruthFile);
            context.Screen.Note(
                $"Wrote {made.Truth.Length} points and {made.Measurements.Count()} observations to {path}."
            );
            return ExitCode.Success;
        });
        return command;
    }

    // Only all three together show that a network was generated.
    private static string[] UnlistedFiles(string folder)
    {
        string truth = Path.Combine(folder, Simulated.TruthFile);
        bool IsGenerated(string file) =>
            Unlisted.Begins(Path.Combine(folder, file), Beginnings[file])
            && Unlisted.IsNoNewer(Path.Combine(folder, file), truth);
        return Beginnings.Keys.All(IsGenerated) ? [.. Beginnings.Keys] : [];
    }

    private sealed record Sizes(int Min, int Default, int Max);

    private sealed record Scene(string Name, string Description, Sizes Sizes, Option[] OwnOptions, Generator Generate);
}
