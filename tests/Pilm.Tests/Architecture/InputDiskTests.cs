using System.Text.RegularExpressions;
using Pilm.Networks.Input;

namespace Pilm.Tests.Architecture;

/// <summary>A node reads what a client has sent with the same readers, which must then see nothing else.</summary>
public partial class InputDiskTests
{
    [Fact]
    public void The_readers_have_one_way_to_files()
    {
        var readers = Sources.Of("Pilm.Networks").Concat(Sources.Of("Pilm.Bundle"));
        IEnumerable<string> found = readers
            .Where(file => FileAccess().IsMatch(file.ToString()))
            .Select(file => file.FilePath)
            .Where(path => !path.StartsWith("Output/", StringComparison.Ordinal));
        Assert.Equal(["Input/InputDisk.cs"], found);
    }

    [Fact]
    public void A_confined_reader_sees_only_the_copies_on_any_of_its_threads()
    {
        using var scratch = new Scratch();
        string copy = scratch.Write("0", "sent");
        string other = scratch.Write("other", "not sent");
        var copies = new Dictionary<string, string> { ["in/Points.csv"] = copy };

        InputDisk.ConfinedTo(copies, () => Threads.Map(count: 4, threads: 4, _ => Look()));
        Assert.True(InputDisk.HasFile(other));

        bool Look()
        {
            Assert.Equal("sent", TextFile.Head(Assert.Single(InputDisk.FilesIn("in", "points.csv"))));
            Assert.DoesNotContain((string[])[copy, other, scratch.Path, "."], InputDisk.Has);
            Assert.Empty(InputDisk.FilesIn(scratch.Path));
            Assert.Equal($"{other}: no such file.", Assert.Throws<InputException>(() => TextFile.Head(other)).Message);
            return true;
        }
    }

    [GeneratedRegex(
        @"(?<![\w.])(File|Directory)\s*\.(Exists|Get|Enum|Open|Read)|Path\.Exists|new (File|Directory)(Info|Stream)"
    )]
    private static partial Regex FileAccess();
}
