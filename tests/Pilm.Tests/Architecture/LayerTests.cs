using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Pilm.Tests.Architecture;

/// <summary>
/// A layer is a folder with the namespace of its name. It uses only the layers in the rows above it, and none beside
/// it. This reads the sources, since a constant leaves no trace in the compiled code that uses it.
/// </summary>
public class LayerTests
{
    private static readonly Dictionary<string, string[][]> Layers = new()
    {
        ["Pilm"] =
        [
            ["Common"],
            ["Model"],
            ["Linear"],
            ["Minimisation"],
            ["Distribution"],
            ["Strategies"],
            ["Strategies/Elimination"],
            ["Strategies/Central", "Strategies/ParallelLm", "Strategies/Ring", "Strategies/CliqueTrees"],
            ["Continuation"],
            ["Jobs"],
            ["UserProblems"],
            ["Api"],
        ],
        ["Pilm.Networks"] =
        [
            [""],
            ["Input"],
            ["Input/Csv", "Input/Gama", "Input/DynAdjust"],
            ["Input/Workbooks", "Input/StarNet"],
            ["Input/Field"],
            ["Input/Formats"],
            ["Modelling", "Reduction"],
            ["Statistics", "Loops"],
            ["Sensors"],
            ["Preparation/Starts"],
            ["Jobs"],
            ["Preparation"],
            ["Output", "Building"],
            ["Api"],
        ],
        ["Pilm.Maps"] =
        [
            ["Files"],
            ["Topology"],
            ["Tying"],
            ["Results"],
            ["Api"],
        ],
        ["Pilm.Cluster"] =
        [
            ["Wire"],
            ["Storage"],
            ["Actors"],
            ["Hosting"],
            ["Nodes"],
            ["Api"],
        ],
        ["Pilm.Experiments"] =
        [
            ["Simulation"],
            ["Trials"],
            ["Pages"],
            ["Studies"],
        ],
    };

    public static TheoryData<string> Projects { get; } = [.. Layers.Keys];

    [Theory, MemberData(nameof(Projects))]
    public void A_layer_uses_only_those_above_it(string project) =>
        Assert.Empty(Violations(project, Sources.Of(project)));

    [Theory, MemberData(nameof(Projects))]
    public void A_namespace_names_its_layer(string project)
    {
        foreach (SyntaxTree file in Sources.Of(project))
        {
            string layer = LayerOf(project, file);
            var declared = file.GetRoot().DescendantNodes().OfType<BaseNamespaceDeclarationSyntax>().Single();
            bool isPublic = declared.Members.Any(member => member.Modifiers.Any(SyntaxKind.PublicKeyword));

            // Users find all public types in one namespace, whichever layer gives them their meaning.
            string expected = isPublic || layer is "Common" or "" ? project : $"{project}.{layer.Replace('/', '.')}";
            Assert.True(
                $"{declared.Name}.".StartsWith($"{expected}.", StringComparison.Ordinal),
                $"{file.FilePath} belongs in {expected}."
            );
        }
    }

    [Theory]
    [InlineData("Pilm")]
    [InlineData("Pilm.Networks")]
    [InlineData("Pilm.Maps")]
    [InlineData("Pilm.Cluster")]
    public void Api_holds_only_public_types(string project)
    {
        var types = Sources
            .Of(project)
            .Where(file => LayerOf(project, file) == "Api")
            .SelectMany(file => file.GetRoot().DescendantNodes().OfType<BaseNamespaceDeclarationSyntax>())
            .SelectMany(declared => declared.Members);
        Assert.NotEmpty(types);
        Assert.All(types, type => Assert.True(type.Modifiers.Any(SyntaxKind.PublicKeyword), type.SyntaxTree.FilePath));
    }

    [Theory]
    [InlineData("Model", "Linear.DampingScale.Uniform")]
    [InlineData("Minimisation", "Strategies.ParallelLm.HalvingDamping.MinMu")]
    [InlineData("Strategies/Ring", "Strategies.ParallelLm.MuRule.Paper")]
    [InlineData("Continuation", "Strategy.Lm")]
    public void A_use_in_the_wrong_direction_is_found(string layer, string used)
    {
        string code = $"namespace Pilm; static class Intruder {{ static object Used => {used}; }}";
        SyntaxTree intruder = CSharpSyntaxTree.ParseText(code, path: $"{layer}/Intruder.cs");
        Assert.NotEmpty(Violations("Pilm", [.. Sources.Of("Pilm"), intruder], only: intruder));
    }

    private static IEnumerable<string> Violations(string project, SyntaxTree[] files, SyntaxTree? only = null)
    {
        CSharpCompilation compilation = Sources.Compile(project, files);
        foreach (SyntaxTree file in only is null ? files : [only])
        {
            string layer = LayerOf(project, file);
            foreach (SyntaxTree used in FilesUsedBy(file, compilation.GetSemanticModel(file)).Distinct())
            {
                string usedLayer = LayerOf(project, used);
                if (usedLayer != layer && RowOf(project, usedLayer) >= RowOf(project, layer))
                    yield return $"{file.FilePath} uses {used.FilePath}";
            }
        }
    }

    private static IEnumerable<SyntaxTree> FilesUsedBy(SyntaxTree file, SemanticModel model) =>
        file.GetRoot()
            .DescendantNodes()
            .OfType<SimpleNameSyntax>()
            .Select(name => model.GetSymbolInfo(name).Symbol)
            .Where(symbol => symbol is not (null or INamespaceSymbol))
            .SelectMany(symbol => symbol!.DeclaringSyntaxReferences.Select(declaration => declaration.SyntaxTree));

    // The innermost layer that holds the file. The project's own folder is the layer "".
    private static string LayerOf(string project, SyntaxTree file)
    {
        // A network holds observations of its kinds, and a kind reads the network, so the two are one layer.
        // Geodesy gives them their earth, in their own coordinates.
        bool isAtTop = !file.FilePath.Contains('/') || file.FilePath.Split('/')[0] is "Kinds" or "Geodesy";
        var holding = Layers[project]
            .SelectMany(row => row)
            .Where(layer => isAtTop ? layer == "" : file.FilePath.StartsWith($"{layer}/", StringComparison.Ordinal));
        return holding.MaxBy(layer => layer.Length)
            ?? throw new InvalidOperationException($"{file.FilePath} lies in no layer.");
    }

    private static int RowOf(string project, string layer) =>
        Array.FindIndex(Layers[project], row => row.Contains(layer));
}
