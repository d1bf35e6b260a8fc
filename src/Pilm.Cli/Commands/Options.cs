using System.CommandLine;
using System.Globalization;

namespace Pilm.Cli.Commands;

/// <summary>Makes options that check their own values. A refusal names the option, the value and the rule.</summary>
internal static class Options
{
    private const double Minute = 60;
    private const double Hour = 3600;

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

    /// <summary>A script's unset variable must not pass for an option that was left out.</summary>
    public static Option<string> NonEmptyText(string name, string placeholder, string description)
    {
        Option<string> option = Text(name, placeholder, description);
        option.Validators.Add(result =>
        {
            if (result.Tokens.Any(token => string.IsNullOrWhiteSpace(token.Value)))
                result.AddError($"{name} is empty. Give it a value, or leave it out.");
        });
        return option;
    }

    public static Option<bool> Flag(string name, string description) => new(name) { Description = description };

    public static Option<T?> Choice<T>(string name, string description)
        where T : struct, Enum
    {
        string[] choices = Names.All<T>();
        return Parsed(
            name,
            string.Join('|', choices),
            description,
            $"one of {string.Join(", ", choices)}",
            Names.Parse<T>
        );
    }

    /// <summary>For a value whose range is checked elsewhere.</summary>
    public static Option<int?> AnyWhole(string name, string description) =>
        Parsed(name, "N", description, "a whole number", ParseWhole);

    /// <summary>For a value whose range is checked elsewhere.</summary>
    public static Option<double?> AnyNumber(string name, string description) =>
        Parsed(name, "X", description, "a number", ParseNumber);

    public static Option<int?> Whole(string name, string description, int min, int max = int.MaxValue)
    {
        string rule = max == int.MaxValue ? $"a whole number of at least {min}" : $"a whole number from {min} to {max}";
        return Parsed<int>(name, "N", description, rule, text =>
            ParseWhole(text) is int value && value >= min && value <= max ? value : null
        );
    }

    public static Option<double?> Number(
        string name,
        string description,
        string rule = "a number greater than 0",
        Predicate<double>? isAllowed = null
    )
    {
        isAllowed ??= value => value > 0;
        return Parsed<double>(name, "X", description, rule, text =>
            ParseNumber(text) is double value && isAllowed(value) ? value : null
        );
    }

    /// <summary>In seconds.</summary>
    public static Option<double?> Duration(string name, string description) =>
        Parsed(name, "T", description, "a time such as 90, 90s, 15m, 2h or 1:30:00", ParseDuration);

    public static Option<T[]> List<T>(string name, string description, string rule, Func<string, T?> parse)
        where T : struct =>
        new(name)
        {
            Description = description,
            HelpName = "LIST",
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result =>
            {
                string text = result.Tokens[0].Value;
                T?[] items = [.. text.Split(',', StringSplitOptions.TrimEntries).Select(parse)];
                if (items.Contains(null))
                    result.AddError($"{name} is '{text}'; it must list {rule}, with commas between.");
                return [.. items.OfType<T>()];
            },
        };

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
                string text = result.Tokens[0].Value;
                T? value = parse(text);
                if (value is null)
                    result.AddError($"{name} is '{text}'; it must be {rule}.");
                return value;
            },
        };

    public static double? ParseNumber(string text)
    {
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value) ? value : null;
    }

    private static int? ParseWhole(string text) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out int value) ? value : null;

    private static double? ParseDuration(string text)
    {
        double? seconds = text.Split(':') is [string h, string m, string s]
            ? Hour * ParseNumber(h) + Minute * ParseNumber(m) + ParseNumber(s)
            : ParseWithUnit(text);
        return seconds > 0 && double.IsFinite(seconds.Value) ? seconds : null;
    }

    private static double? ParseWithUnit(string text)
    {
        string number = text.TrimEnd('s', 'm', 'i', 'n', 'h');
        double? unit = text[number.Length..] switch
        {
            "ms" => 0.001,
            "" or "s" => 1,
            "m" or "min" => Minute,
            "h" => Hour,
            _ => null,
        };
        return ParseNumber(number) * unit;
    }
}
