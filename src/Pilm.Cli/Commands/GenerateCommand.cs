using System.CommandLine;
using Pilm.Networks.Simulation;

namespace Pilm.Cli.Commands;

internal static class GenerateCommand
{
    public static Command Create(Invocation context)
    {
        Option<double?> noise = Options.Number("--noise", "A factor on every standard deviation. Default: 1.", "a number from 0.001 to 1000", value => value is >= 1e-3 and <= 1e3);
        return new Command("generate", "Writes a simulated network, with its true coordinates in truth.csv.\nExample: pilm generate cadastre --points 10000 --seed 1 --out out/cadastre")
        {
            Scene(context, "cadastre", "A cadastral map with distances, angles and offsets.", (3, 10_000, 20_000_000), [noise],
                (parsed, points, seed) => Cadastre.Generate(points, seed, parsed.GetValue(noise) ?? 1)),
        };
    }

    private static Command Scene(Invocation context, string name, string description, (int Least, int Usual, int Most) sizes, Option[] extra, Func<ParseResult, int, int, Simulated> generate)
    {
        Option<int?> points = Options.Whole("--points", $"The number of unknown points. Default: {sizes.Usual}.", sizes.Least, sizes.Most);
        Option<int?> seed = Options.Whole("--seed", "The same seed gives the same files. Default: 1.", 0);
        Option<string> folder = Options.Text("--out", "DIR", "The folder to write.", required: true);
        Option<bool> overwrite = Options.Flag("--overwrite", "Replace a network in that folder that was not generated.");
        Command command = Options.Command(name, description, $"pilm generate {name} --points {sizes.Usual} --seed 1 --out out/{name}", [points, seed, folder, overwrite, .. extra]);
        command.SetAction(parsed =>
        {
            string path = parsed.GetValue(folder)!;
            bool[] present = Array.ConvertAll(Simulated.FileNames, file => File.Exists(Path.Combine(path, file)));
            if (path == "" || File.Exists(path)) throw new InputException($"--out is '{path}'; it must name a folder.");
            if (present is not ([false, false, _] or [_, _, true]) && !parsed.GetValue(overwrite))
                throw new InputException($"{path} holds a network that was not generated. Choose another folder, or add --overwrite.");

            Simulated made = generate(parsed, parsed.GetValue(points) ?? sizes.Usual, parsed.GetValue(seed) ?? 1);
            made.Write(path);
            context.Screen.Note($"Wrote {made.Truth.Length} points and {made.Network.Observations.Count(o => o.PointCount > 1)} observations to {path}.");
            return ExitCode.Success;
        });
        return command;
    }
}
