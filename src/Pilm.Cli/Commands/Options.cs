using System.CommandLine;
using System.Globalization;

namespace Pilm.Cli.Commands;

/// <summary>Makes options that check their own values. A refusal names the option, the value and the rule.</summary>
internal static class Options
{
    public static Command Command(string name, string description, string example, params IEnumerable<Symbol> symbols)
    {
        var command = new Command(name, $"{description}\nExample: {example}");
        foreach (Symbol symbol in symbols)
        {
            if (symbol is Option option)
                command.Add(option);
            else
                command.Add((Argument)symbol);
        }
        return command;
    }

    public static Option<string> Text(string name, string placeholder, string description, bool required = false) =>
        new(name)
        {
            Description = description,
            HelpName = placeholder,
            Required = required,
        };

    public static Option<bool> Flag(string name, string description) => new(name) { Description = description };

    public static Option<T?> Choice<T>(string name, string description)
        where T : struct, Enum =>
        Parsed(
            name,
            string.Join('|', Names.All<T>()),
            description,
            $"one of {string.Join(", ", Names.All<T>())}",
            Names.Parse<T>
        );

    public static Option<int?> Whole(string name, string description, int least, int most = int.MaxValue) =>
        Parsed<int>(
            name,
            "N",
            description,
            most == int.MaxValue ? $"a whole number of at least {least}" : $"a whole number from {least} to {most}",
            text =>
                int.TryParse(text, CultureInfo.InvariantCulture, out int value) && value >= least && value <= most
                    ? value
                    : null
        );

    public static Option<double?> Number(
        string name,
        string description,
        string rule = "a number greater than 0",
        Predicate<double>? isAllowed = null
    ) =>
        Parsed<double>(name, "X", description, rule, text =>
            ParseNumber(text) is double value && (isAllowed?.Invoke(value) ?? value > 0) ? value : null
        );

    /// <summary>In seconds.</summary>
    public static Option<double?> Duration(string name, string description) =>
        Parsed<double>(name, "T", description, "a time such as 90, 90s, 15m, 2h or 1:30:00", text =>
        {
            string number = text.TrimEnd('s', 'm', 'i', 'n', 'h');
            double? unit = text[number.Length..] switch
            {
                "" or "s" => 1,
                "ms" => 0.001,
                "m" or "min" => 60,
                "h" => 3600,
                _ => null,
            };
            double? seconds = text.Split(':') is [var h, var m, var s]
                ? 3600 * ParseNumber(h) + 60 * ParseNumber(m) + ParseNumber(s)
                : ParseNumber(number) * unit;
            return seconds > 0 && double.IsFinite(seconds.Value) ? seconds : null;
        });

    public static Option<T[]> List<T>(string name, string description, string rule, Func<string, T?> parse)
        where T : struct =>
        new(name)
        {
            Description = description,
            HelpName = "LIST",
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result =>
            {
                T?[] items = [.. result.Tokens[0].Value.Split(',', StringSplitOptions.TrimEntries).Select(parse)];
                if (items.Contains(null))
                    result.AddError($"{name} is '{result.Tokens[0].Value}'; it must list {rule}, with commas between.");
                return [.. items.OfType<T>()];
            },
        };

    public static double? ParseNumber(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
            : null;

    public static Option<T?> Parsed<T>(
        string name,
        string placeholder,
        string description,
        string rule,
        Func<string, T?> parse
    )
        where T : struct =>
        new(name)
        {
            Description = description,
            HelpName = placeholder,
            CustomParser = result =>
            {
                T? value = parse(result.Tokens[0].Value);
                if (value is null)
                    result.AddError($"{name} is '{result.Tokens[0].Value}'; it must be {rule}.");
                return value;
            },
        };
}
