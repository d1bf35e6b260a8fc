using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace Pilm.Cli.Commands;

internal sealed record OptionGroup(string Title, params string[] Flags);

/// <summary>Help that lists a command's options by group. System.CommandLine has only one long list.</summary>
internal sealed class GroupedHelp(Command command, OptionGroup[] groups, SynchronousCommandLineAction usual)
    : SynchronousCommandLineAction
{
    // Fits a usual terminal, and leaves room for most flags with their values.
    private const int Width = 100;
    private const int DescriptionColumn = 32;

    public override bool ClearsParseErrors => true;

    /// <summary>The other commands keep the usual help.</summary>
    public static void Install(RootCommand root, Command command, OptionGroup[] groups)
    {
        HelpOption help = root.Options.OfType<HelpOption>().Single();
        help.Action = new GroupedHelp(command, groups, (SynchronousCommandLineAction)help.Action!);
    }

    public override int Invoke(ParseResult parseResult)
    {
        if (parseResult.CommandResult.Command != command)
            return usual.Invoke(parseResult);

        TextWriter output = parseResult.InvocationConfiguration.Output;
        string arguments = string.Join(' ', command.Arguments.Select(argument => $"<{argument.Name}>"));
        output.WriteLine(command.Description);
        output.WriteLine($"\nUsage:\n  pilm {command.Name} {arguments} [options]\n");
        foreach (Argument argument in command.Arguments)
            WriteEntry(output, $"<{argument.Name}>", argument.Description);
        foreach (OptionGroup group in groups)
        {
            output.WriteLine($"\n{group.Title}:");
            foreach (Option option in group.Flags.Select(flag => command.Options.Single(each => each.Name == flag)))
                WriteEntry(
                    output,
                    option.HelpName is null ? option.Name : $"{option.Name} <{option.HelpName}>",
                    option.Description
                );
        }
        return ExitCode.Success;
    }

    private static void WriteEntry(TextWriter output, string name, string? description)
    {
        string line = $"  {name}";
        bool isFull = line.Length >= DescriptionColumn;
        foreach (string word in (description ?? "").Split(' '))
        {
            if (isFull || line.Length + 1 + word.Length > Width)
            {
                output.WriteLine(line);
                line = "";
                isFull = false;
            }
            line = $"{line.PadRight(DescriptionColumn)} {word}";
        }
        output.WriteLine(line);
    }
}
