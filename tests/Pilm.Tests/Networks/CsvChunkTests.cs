using System.Text;
using Pilm.Networks;
using Pilm.Networks.Input;
using Pilm.Networks.Input.Csv;
using Pilm.Networks.Jobs;
using Pilm.Sparse;

namespace Pilm.Tests.Networks;

public class CsvChunkTests
{
    private const string Points = "id;x;y\nA;0;0\nB;1;0\n";
    private const string Header = "kind;from;to;value;sigma\n";

    private static readonly InputOptions[] Sharings =
    [
        new() { Threads = 2, ChunkBytes = 11 },
        new() { Threads = 1, ChunkBytes = 97 },
        new() { Threads = 3, ChunkBytes = 300 },
        new() { Threads = 8, ChunkBytes = 5000 },
    ];

    [Fact]
    public void Sound_files_give_the_same_network_however_they_are_shared()
    {
        for (int seed = 0; seed < 30; seed++)
        {
            var csv = new RandomCsv(seed);
            Assert.Empty(ProblemsInEverySharing(csv.Points(), csv.Observations(600), csv.Observations(20)));
        }
    }

    [Fact]
    public void Spoiled_files_give_the_same_problems_however_they_are_shared()
    {
        int refused = 0;
        for (int seed = 0; seed < 150; seed++)
        {
            var csv = new RandomCsv(seed);
            string[] files = [csv.Points(), csv.Observations(100), csv.Observations(20)];
            files[seed % 3] = csv.Spoil(files[seed % 3]);
            files[1] = seed % 2 == 0 ? csv.Spoil(files[1]) : files[1];
            refused += Math.Sign(ProblemsInEverySharing(files[0], files[1], files[2]).Count);
        }
        Assert.InRange(refused, 75, 149);
    }

    [Fact]
    public void Two_decimal_marks_are_refused_in_different_chunks()
    {
        var problems = ProblemsInEverySharing(Points, Header + "distance;A;B;1.5;1\ndistance;A;B;1,5;1\n");
        Assert.Contains("observations.csv:3: value '1,5' is ambiguous: line 2", Assert.Single(problems));
    }

    [Fact]
    public void A_file_that_cannot_be_loaded_is_reported_after_the_problems_of_earlier_ones()
    {
        Assert.Collection(
            ProblemsInEverySharing(Points + "A;2;2\n", Header + "distance;A;A;1;1\n", constraints: ""),
            problem => Assert.Contains("points.csv:4: duplicate id", problem),
            problem => Assert.Contains("observations.csv:2: the distance names the same point", problem),
            problem => Assert.Contains("constraints.csv:1: the file is empty", problem)
        );
    }

    [Fact]
    public void Rows_too_short_for_an_observation_are_problems() =>
        Assert.Equal(1001, ProblemsInEverySharing(Points, Header + Repeated("x\n", 900)).Count);

    [Fact]
    public void Correlated_groups_are_the_same_however_they_are_cut()
    {
        int refused = 0;
        for (int seed = 0; seed < 120; seed++)
        {
            var random = new SeededRandom(seed);
            var rows = new StringBuilder("kind;from;to;value;sigma;group;correlations\n");
            for (int group = 0; group < 20; group++)
            {
                string name = random.Next(4) == 0 ? "" : $"v{(random.Next(60) == 0 ? 0 : group)}";
                for (int later = random.Next(9); later >= 0; later--)
                {
                    string coefficient = random.Next(400) switch
                    {
                        0 => "0,1 ",
                        1 => "2 ",
                        _ => "0.1  ",
                    };
                    int count = name == "" ? 0 : random.Next(later + 1) + (random.Next(400) == 0 ? 1 : 0);
                    rows.Append($"dx;A;B;1;1;{name};{Repeated(coefficient, count)}\n")
                        .Append(random.Next(8) == 0 ? "# a comment that fills a chunk\n" : "");
                }
            }
            refused += Math.Sign(ProblemsInEverySharing(Points, rows.ToString()).Count);
        }
        Assert.InRange(refused, 20, 80);
    }

    [Fact]
    public void The_shortest_observations_are_all_kept()
    {
        using var scratch = new Scratch();
        string folder = scratch.Network("id,x\nA,0\n", "kind,from,value,to\n" + Repeated("x,A,1\n", 50).TrimEnd());
        File.WriteAllText(Path.Combine(folder, "weights.csv"), "kind,sigma\nx,1mm\n");
        Assert.All(Sharings, options => Assert.Equal(50, CsvFolder.Read(folder, options).Observations.Length));
    }

    [Theory, InlineData("P7"), InlineData("a-name-that-is-hashed")]
    public void An_id_that_is_repeated_in_another_chunk_is_refused(string id)
    {
        string others = string.Concat(Enumerable.Range(0, 1000).Select(point => $"Q{point};1;1\n"));
        var problems = ProblemsInEverySharing($"{Points}{id};0;0\n{others}{id};0;0\n", Header);
        Assert.EndsWith($"points.csv:1005: duplicate id '{id}'; it is also on line 4.", Assert.Single(problems));
    }

    [Fact]
    public void A_comment_that_begins_with_a_listed_id_is_refused_in_another_chunk()
    {
        var problems = ProblemsInEverySharing($"{Points}\"#1\";0;0\n{Repeated(";\n", 3000)}#1;5;5\n", Header);
        Assert.Contains("points.csv:3005: '#1' is a point", Assert.Single(problems));
    }

    [Fact]
    public void Points_without_quotes_or_marks_give_the_same_network_however_they_are_shared()
    {
        using var scratch = new Scratch();
        Assert.Empty(ProblemsInEverySharing(Fabric.Write(scratch, side: 12)));
    }

    [Theory]
    [InlineData("utf-8", null), InlineData("utf-16", null), InlineData("utf-16BE", null), InlineData("utf-32", null)]
    [InlineData("windows-1252", "windows-1252"), InlineData("gb18030", "gb18030"), InlineData("ibm037", "ibm037")]
    public void Every_encoding_gives_the_same_network_however_it_is_shared(string saved, string? named)
    {
        using var scratch = new Scratch();
        var csv = new RandomCsv(seed: 3);
        string folder = scratch.Network(csv.Points(), csv.Observations(200));
        byte[] expected = Read(folder, new InputOptions()).Stored;
        foreach (string file in Directory.GetFiles(folder))
            File.WriteAllText(file, File.ReadAllText(file), TextFile.EncodingNamed(saved));

        Assert.NotEmpty(expected);
        Assert.All(Sharings, options => Assert.Equal(expected, Read(folder, options with { Encoding = named }).Stored));
    }

    // Beyond what is read for the header, and after a row that cannot be split.
    [Theory, InlineData(0xFC), InlineData(0xA9), InlineData(0)]
    public void A_byte_that_is_no_text_is_refused_with_its_line(byte wrong)
    {
        using var scratch = new Scratch();
        string rows = Repeated($"distance;A;B;1;1;{Repeated("€𝄞", 500)}\n", 80);
        string folder = scratch.Network(Points, $"kind;from;to;value;sigma;note\n{rows}\"a\"b\n{rows}");
        File.AppendAllBytes(Path.Combine(folder, "observations.csv"), [(byte)'x', wrong, (byte)'\n']);
        foreach (int bytes in (int[])[4001, 70_001, 1 << 20])
        {
            var problems = Read(folder, new InputOptions { Threads = 3, ChunkBytes = bytes }).Problems;
            Assert.Contains("observations.csv:163: this line is not utf-8 text", Assert.Single(problems));
        }
    }

    // Near the end of a text there is no room for a vector, so a short row by itself is read byte by byte.
    [Fact]
    public void A_row_splits_the_same_by_vectors_and_by_bytes()
    {
        string[] pieces = ["a", "12", ",", ",", "\"", "\"b\"", " ", "#", "é", "\u00A0"];
        var random = new SeededRandom(1);
        for (int round = 0; round < 5000; round++)
        {
            var chosen = Enumerable.Range(0, random.Next(60)).Select(_ => pieces[random.Next(pieces.Length)]);
            string text = string.Concat(chosen) + "\n";
            CsvRow byBytes = FirstRowOf(text);
            CsvRow byVectors = FirstRowOf(text + new string('\n', 128));
            Assert.Equal(byBytes.Texts(), byVectors.Texts());
            Assert.Equal((byBytes.IsComment, byBytes.Fault), (byVectors.IsComment, byVectors.Fault));
        }
    }

    [Theory, InlineData(Limits.LineBytes - 1, false), InlineData(Limits.LineBytes, true)]
    public void The_longest_row_is_known_to_the_byte(int length, bool isRefused) =>
        Assert.Equal(isRefused, FirstRowOf(new string('a', length) + new string('\n', 64)).Fault is not null);

    private static string Repeated(string text, int count) => string.Concat(Enumerable.Repeat(text, count));

    private static CsvRow FirstRowOf(string text)
    {
        var row = new CsvRow();
        Assert.True(new CsvSplitter(Encoding.UTF8.GetBytes(text), (byte)',').Read(row));
        return row;
    }

    private static IReadOnlyList<string> ProblemsInEverySharing(
        string points,
        string observations,
        string? constraints = null
    )
    {
        using var scratch = new Scratch();
        return ProblemsInEverySharing(scratch.Network(points, observations, constraints));
    }

    private static IReadOnlyList<string> ProblemsInEverySharing(string folder)
    {
        var alone = Read(folder, new InputOptions());
        foreach (InputOptions options in Sharings)
        {
            var shared = Read(folder, options);
            Assert.Equal(alone.Problems, shared.Problems);
            Assert.Equal(alone.Stored, shared.Stored);
        }
        return alone.Problems;
    }

    // The stored form holds the warnings too.
    private static (byte[] Stored, IReadOnlyList<string> Problems) Read(string folder, InputOptions options)
    {
        try
        {
            Network network = CsvFolder.Read(folder, options);
            return (Given.Stored(new NetworkJob(network)), []);
        }
        catch (InputException error)
        {
            return ([], error.Problems);
        }
    }
}
