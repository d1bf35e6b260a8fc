using System.CommandLine;

namespace Pilm.Cli.Commands;

/// <summary>An option that names a member of an enum. As text, it spares the parser new code for each enum.</summary>
internal sealed record Choice<T>(Option<string> Text);

internal static class Choices
{
    public static T? GetValue<T>(this ParseResult parsed, Choice<T> choice)
        where T : struct, Enum => parsed.GetValue(choice.Text) is { } text ? Names.Parse<T>(text) : null;
}
