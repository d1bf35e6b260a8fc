using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Pilm.Tests.Architecture;

/// <summary>All projects but the tool may run in someone else's program.</summary>
public partial class LibraryMannersTests
{
    public static TheoryData<string> Libraries { get; } =
    [
        "Pilm.Sparse",
        "Pilm",
        "Pilm.Networks",
        "Pilm.Maps",
        "Pilm.Bundle",
        "Pilm.Reports",
        "Pilm.Cluster",
        "Pilm.Experiments",
    ];

    [Theory, MemberData(nameof(Libraries))]
    public void No_message_names_a_flag(string project) => Assert.Empty(FlagsIn(project));

    [Theory, MemberData(nameof(Libraries))]
    public void No_garbage_collection_is_forced(string project) => Assert.Empty(CollectionsIn(project));

    [Fact]
    public void Both_are_found_in_the_tool()
    {
        Assert.NotEmpty(FlagsIn("Pilm.Cli"));
        Assert.NotEmpty(CollectionsIn("Pilm.Cli"));
    }

    private static IEnumerable<string> FlagsIn(string project) =>
        Sources
            .Of(project)
            .SelectMany(file => file.GetRoot().DescendantTokens())
            .Where(token => token.Value is string && !token.IsKind(SyntaxKind.IdentifierToken))
            .Select(token => token.ValueText)
            .Where(text => Flag().IsMatch(text));

    private static IEnumerable<string> CollectionsIn(string project) =>
        Sources.Of(project).Where(file => ForcedCollection().IsMatch(file.ToString())).Select(file => file.FilePath);

    [GeneratedRegex(@"(?<![\w(<!])--[a-z]")]
    private static partial Regex Flag();

    [GeneratedRegex(@"GC\s*\.Collect\(|GetTotalMemory\((forceFullCollection: )?true")]
    private static partial Regex ForcedCollection();
}
