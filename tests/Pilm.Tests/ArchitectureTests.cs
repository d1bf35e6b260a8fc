using System.Xml.Linq;

namespace Pilm.Tests;

public class ArchitectureTests
{
    private static readonly Dictionary<string, string[]> MayKnow = new()
    {
        ["Pilm.Sparse"] = [],
        ["Pilm"] = ["Pilm.Sparse"],
        ["Pilm.Networks"] = ["Pilm"],
        ["Pilm.Bundle"] = ["Pilm"],
        ["Pilm.Cluster"] = ["Pilm"],
        ["Pilm.Reports"] = ["Pilm.Networks"],
        ["Pilm.Cli"] = ["Pilm.Bundle", "Pilm.Cluster", "Pilm.Networks", "Pilm.Reports"],
    };

    [Fact]
    public void Projects_depend_one_way_and_only_the_cluster_knows_Akka()
    {
        string[] projects = Directory.GetFiles(
            Path.Combine(Places.Root, "src"),
            "*.csproj",
            SearchOption.AllDirectories
        );
        Assert.Equal(MayKnow.Count, projects.Length);
        Assert.All(projects, path =>
        {
            string name = Path.GetFileNameWithoutExtension(path);
            IEnumerable<string> Included(string item) =>
                XDocument.Load(path).Descendants(item).Select(element => element.Attribute("Include")!.Value);
            Assert.Equal(
                MayKnow[name],
                Included("ProjectReference").Select(reference => Path.GetFileNameWithoutExtension(reference)).Order()
            );
            Assert.Equal(
                name == "Pilm.Cluster",
                Included("PackageReference").Any(package => package.StartsWith("Akka", StringComparison.Ordinal))
            );
        });
    }

    [Fact]
    public void Only_the_two_libraries_have_public_types() =>
        Assert.All(
            new[]
            {
                typeof(Pilm.Sparse.Indices),
                typeof(Pilm.Networks.Network),
                typeof(Bundle.BundleJob),
                typeof(Reports.Page),
                typeof(Cli.Program),
            },
            type => Assert.Empty(type.Assembly.ExportedTypes)
        );
}
