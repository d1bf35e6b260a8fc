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
        new() { Threads = 2, ChunkBytes = 1 },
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
        Assert.Equal(1001, ProblemsInEverySharing(Points, Header + string.Concat(Enumerable.Repeat("x\n", 900))).Count);

    [Fact]
    public void A_correlated_group_is_not_cut() =>
        Assert.Empty(
            ProblemsInEverySharing(
                Points,
                "kind;from;to;value;sigma;group;correlations\ndx;A;B;1;1;;\ndx;A;B;1;1;v;0.3\ndy;A;B;0;1;v;\n"
            )
        );

    // Near the end of a text there is no room for a vector, so a short row by itself is read byte by byte.
    [Fact]
    public void A_row_splits_the_same_by_vectors_and_by_bytes()
    {
        string[] pieces = ["a", "12", ",", ",", "\"", "\"b\"", " ", "#", "é", "\u00A0"];
        var random = new SeededRandom(1);
        for (int round = 0; round < 5000; round++)
        {
            var chosen = Enumerable.Range(0, random.Next(10)).Select(_ => pieces[random.Next(pieces.Length)]);
            string text = string.Concat(chosen) + "\n";
            CsvRow byBytes = FirstRowOf(text);
            CsvRow byVectors = FirstRowOf(text + new string('\n', 32));
            Assert.Equal(byBytes.Texts(), byVectors.Texts());
            Assert.Equal((byBytes.IsComment, byBytes.Fault), (byVectors.IsComment, byVectors.Fault));
        }
    }

    [Theory, InlineData(Limits.LineBytes - 1, false), InlineData(Limits.LineBytes, true)]
    public void The_longest_row_is_known_to_the_byte(int length, bool isRefused) =>
        Assert.Equal(isRefused, FirstRowOf(new string('a', length) + new string('\n', 64)).Fault is not null);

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
        string folder = scratch.Network(points, observations, constraints);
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
