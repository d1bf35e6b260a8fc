using System.CommandLine;
using System.Globalization;
using CommandAction = System.Func<System.CommandLine.ParseResult, int>;

namespace Pilm.Cli.Commands;

/// <summary>
/// Declares a command's options, in the order of its help. They check their own values, and a refusal names the option,
/// the value and the rule.
/// </summary>
internal sealed class Options(Command command)
{
    private const double Minute = 60;
    private const double Hour = 3600;

    /// <summary>The last argument declares the options, and returns the action that reads them.</summary>
    public static Command Command(string name, string description, string example, Func<Options, CommandAction> declare)
    {
        var command = new Command(name, $"{description}\nExample: {example}");
        command.SetAction(declare(new Options(command)));
        return command;
    }

    public Argument<string> Argument(string name, string description, bool required = true)
    {
        ArgumentArity arity = required ? ArgumentArity.ExactlyOne : ArgumentArity.ZeroOrOne;
        var argument = new Argument<string>(name) { Description = description, Arity = arity };
        command.Add(argument);
        return argument;
    }

    public Option<string> Text(string name, string placeholder, string description, bool required = false)
    {
        Option<string> option = Add<string>(name, placeholder, description);
        option.Required = required;
        return option;
    }

    /// <summary>A script's unset variable must not pass for an option that was left out.</summary>
    public Option<string> NonEmptyText(string name, string placeholder, string description)
    {
        Option<string> option = Text(name, placeholder, description);
        option.Validators.Add(result =>
        {
            if (result.Tokens.Any(token => string.IsNullOrWhiteSpace(token.Value)))
                result.AddError($"{name} is empty. Give it a value, or leave it out.");
        });
        return option;
    }

    public Option<bool> Flag(string name, string description) => Add<bool>(name, placeholder: null, description);

    public Choice<T> Choice<T>(string name, string description)
        where T : struct, Enum
    {
        string[] all = Names.All<T>();
        return new(Checked(name, string.Join('|', all), description, $"be one of {string.Join(", ", all)}", Known));

        static string? Known(string text) => Names.Parse<T>(text) is null ? null : text;
    }

    /// <summary>For a value whose range is checked elsewhere.</summary>
    public Option<int?> AnyWhole(string name, string description) =>
        Parsed(name, "N", description, "a whole number", ParseWhole);

    /// <summary>For a value whose range is checked elsewhere.</summary>
    public Option<double?> AnyNumber(string name, string description) =>
        Parsed(name, "X", description, "a number", ParseNumber);

    public Option<int?> Whole(string name, string description, int min, int max = int.MaxValue)
    {
        string rule = max == int.MaxValue ? $"a whole number of at least {min}" : $"a whole number from {min} to {max}";
        return Parsed<int>(name, "N", description, rule, text =>
            ParseWhole(text) is int value && value >= min && value <= max ? value : null
        );
    }

    public Option<double?> Number(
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
    public Option<double?> Duration(string name, string description) =>
        Parsed(name, "T", description, "a time such as 90, 90s, 15m, 2h or 1:30:00", ParseDuration);

    public Option<T[]> List<T>(string name, string description, string rule, Func<string, T?> parse)
        where T : struct => Checked(name, "LIST", description, $"list {rule}, with commas between", text =>
        {
            T?[] items = [.. text.Split(',', StringSplitOptions.TrimEntries).Select(parse)];
            return items.Contains(null) ? null : items.OfType<T>().ToArray();
        });

    public Option<T?> Parsed<T>(
        string name,
        string placeholder,
        string description,
        string rule,
        Func<string, T?> parse
    )
        where T : struct => Checked<T?>(name, placeholder, description, $"be {rule}", parse);

    public static double? ParseNumber(string text)
    {
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value) ? value : null;
    }

    private Option<T> Add<T>(string name, string? placeholder, string description)
    {
        var option = new Option<T>(name) { Description = description, HelpName = placeholder };
        command.Add(option);
        return option;
    }

    private Option<T> Checked<T>(
        string name,
        string placeholder,
        string description,
        string must,
        Func<string, T?> parse
    )
    {
        Option<T> option = Add<T>(name, placeholder, description);
        option.Arity = ArgumentArity.ExactlyOne;
        option.CustomParser = result =>
        {
            string text = result.Tokens[0].Value;
            T? value = parse(text);
            if (value is null)
                result.AddError($"{name} is '{text}'; it must {must}.");
            return value;
        };
        return option;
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
