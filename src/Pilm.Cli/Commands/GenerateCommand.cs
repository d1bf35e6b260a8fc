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

    /// <summary>Declares the options that only it has.</summary>
    private delegate Generator Scene(Options options);

    public static Command Create(Invocation context)
    {
        const string Description =
            "Writes a simulated network, with its true coordinates in truth.csv.\n"
            + "Example: pilm generate cadastre --points 10000 --seed 1 --out out/cadastre";
        const string OfCadastre = "A cadastral map with distances, angles and offsets.";
        const string OfSensors = "Sensors among anchors in the unit square, with ranges and no starting values.";
        const string OfTargets = "Targets in a field of 80 m, ranged by a ring of agents.";
        return new Command("generate", Description)
        {
            CommandFor("cadastre", OfCadastre, new Sizes(Min: 3, Default: 10_000, Max: 20_000_000), CadastreScene),
            CommandFor("sensors", OfSensors, new Sizes(Min: 1, Default: 50, Max: 100_000), SensorScene),
            CommandFor("targets", OfTargets, new Sizes(Min: 1, Default: 100, Max: 100_000), TargetScene),
        };

        Command CommandFor(string name, string description, Sizes sizes, Scene scene)
        {
            string example = $"pilm generate {name} --points {sizes.Default} --seed 1 --out out/{name}";
            return Options.Command(name, description, example, options => Declare(options, sizes, scene, context));
        }
    }

    private static Generator CadastreScene(Options options)
    {
        const double DefaultNoise = 1;
        Option<double?> noise = options.Number(
            "--noise",
            $"A factor on every standard deviation. Default: {DefaultNoise}.",
            "a number from 0.001 to 1000",
            value => value is >= 1e-3 and <= 1e3
        );
        return (parsed, points, seed) => Cadastre.Generate(points, seed, parsed.GetValue(noise) ?? DefaultNoise);
    }

    private static Generator SensorScene(Options options)
    {
        const double DefaultSigma = 0.01;
        const int DefaultReadings = 1;
        Option<int?> dimensions = DimensionsOption(options, min: 1);
        Option<double?> sigma = options.Number("--sigma", $"Of one reading. Default: {DefaultSigma}.");
        Option<int?> readings = options.Whole("--readings", $"Of each range. Default: {DefaultReadings}.", 1, 10_000);
        Option<double?> reach = options.Number(
            "--reach",
            "The radio range. Default: enough for 7 to 12 links a sensor."
        );
        return (parsed, points, seed) =>
            RangeScenes.Sensors(
                points,
                seed,
                parsed.GetValue(dimensions) ?? DefaultDimensions,
                parsed.GetValue(sigma) ?? DefaultSigma,
                parsed.GetValue(readings) ?? DefaultReadings,
                parsed.GetValue(reach)
            );
    }

    private static Generator TargetScene(Options options)
    {
        const int DefaultAgents = 15;
        const double DefaultVariance = 0.03;
        Option<int?> dimensions = DimensionsOption(options, min: 2);
        Option<int?> agents = options.Whole("--agents", $"Default: {DefaultAgents}.", 3, 1000);
        Option<double?> variance = options.Number(
            "--variance",
            $"The largest variance of an agent's relative error. Default: {DefaultVariance}."
        );
        return (parsed, points, seed) =>
            RangeScenes.Targets(
                points,
                seed,
                parsed.GetValue(dimensions) ?? DefaultDimensions,
                parsed.GetValue(agents) ?? DefaultAgents,
                parsed.GetValue(variance) ?? DefaultVariance
            );
    }

    private static Option<int?> DimensionsOption(Options options, int min) =>
        options.Whole("--dimensions", $"Default: {DefaultDimensions}.", min, 3);

    private static Func<ParseResult, int> Declare(Options options, Sizes sizes, Scene scene, Invocation context)
    {
        Option<int?> points = options.Whole(
            "--points",
            $"The number of unknown points. Default: {sizes.Default}.",
            sizes.Min,
            sizes.Max
        );
        Option<int?> seed = options.Whole("--seed", $"The same seed gives the same files. Default: {DefaultSeed}.", 0);
        Option<string> folder = options.Text("--out", "DIR", "The folder to write.", required: true);

        // Scripts pass it. A generated network is replaced without it, and no other with it.
        options.Flag("--overwrite", "").Hidden = true;
        Generator generate = scene(options);

        return parsed =>
        {
            string path = parsed.GetValue(folder)!;
            using var files = new OwnedFolder(path, "generate", UnlistedFiles);
            files.CheckRoom(Beginnings.Keys);
            int count = parsed.GetValue(points) ?? sizes.Default;
            Simulated made = generate(parsed, count, parsed.GetValue(seed) ?? DefaultSeed);
            made.Write(files.NewDraft().Path);
            files.Publish(last: Simulated.TruthFile);
            context.Screen.Note(
                $"Wrote {made.Truth.Length} points and {made.Measurements.Count()} observations to {path}."
            );
            return ExitCode.Success;
        };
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
}
