using System.CommandLine;
using Pilm.Cli.Terminal;

namespace Pilm.Cli.Commands.Studies;

/// <summary>What the user has chosen of the options that every study has.</summary>
/// <param name="Parsed">The command line.</param>
/// <param name="IsQuick">Whether the defaults are the small ones.</param>
/// <param name="Trials">Null for the study's default.</param>
/// <param name="Seed">Of all trials.</param>
/// <param name="Screen">For warnings.</param>
internal sealed record StudyChoice(ParseResult Parsed, bool IsQuick, int? Trials, int Seed, Screen Screen)
{
    public T[] Given<T>(Option<T[]> option, T[] usual, T[]? quick = null) =>
        Parsed.GetValue(option) is { Length: > 0 } given ? [.. given.Distinct()] : Default(usual, quick ?? usual);

    public T Default<T>(T usual, T quick) => IsQuick ? quick : usual;
}

/// <summary>Options that list a study's settings.</summary>
internal static class StudyOptions
{
    public static Option<int[]> Counts(this Options options, string name, string description, int min) =>
        options.List<int>(name, description, $"whole numbers of at least {min}", text =>
            int.TryParse(text, out int count) && count >= min ? count : null
        );

    public static Option<double[]> Amounts(this Options options, string name, string description) =>
        options.List<double>(name, description, "numbers greater than 0", text =>
            Options.ParseNumber(text) is > 0 and var amount ? amount : null
        );

    public static Option<double[]> Shares(this Options options, string name, string description) =>
        options.List<double>(name, description, "numbers from 0 to 1", text =>
            Options.ParseNumber(text) is >= 0 and <= 1 and var share ? share : null
        );

    public static Option<T[]> Methods<T>(this Options options, T[] usual)
        where T : struct, Enum =>
        options.List(
            "--methods",
            $"Any of {string.Join(", ", Names.All<T>())}. Default: {string.Join(',', usual.Select(Names.Of))}.",
            string.Join(" or ", Names.All<T>()),
            Names.Parse<T>
        );
}
