using System.Reflection;
using System.Runtime.CompilerServices;
using System.Xml.Linq;

namespace Pilm.Tests.Architecture;

public class ProjectTests
{
    private static readonly Dictionary<string, string[]> MayKnow = new()
    {
        ["Pilm.Sparse"] = [],
        ["Pilm"] = ["Pilm.Sparse"],
        ["Pilm.Networks"] = ["Pilm"],
        ["Pilm.Bundle"] = ["Pilm"],
        ["Pilm.Cluster"] = ["Pilm"],
        ["Pilm.Maps"] = ["Pilm.Networks"],
        ["Pilm.Reports"] = ["Pilm.Maps", "Pilm.Networks"],
        ["Pilm.Experiments"] = ["Pilm.Cluster", "Pilm.Reports"],
        ["Pilm.Cli"] =
        [
            "Pilm.Bundle",
            "Pilm.Cluster",
            "Pilm.Experiments",
            "Pilm.Maps",
            "Pilm.Networks",
            "Pilm.Reports",
        ],
    };

    private static readonly Assembly[] Product = [.. MayKnow.Keys.Select(Sources.AssemblyOf)];

    [Fact]
    public void Projects_depend_one_way_and_only_the_cluster_knows_Akka()
    {
        string[] projects = Directory.GetFiles(
            Path.Combine(Places.Root, "src"),
            "*.csproj",
            SearchOption.AllDirectories
        );
        Assert.Equal(MayKnow.Count, projects.Length);
        foreach (string path in projects)
        {
            string name = Path.GetFileNameWithoutExtension(path);
            var references = Included(path, "ProjectReference")
                .Select(reference => Path.GetFileNameWithoutExtension(reference));
            bool knowsAkka = Included(path, "PackageReference")
                .Any(package => package.StartsWith("Akka", StringComparison.Ordinal));
            Assert.Equal(MayKnow[name], references.Order());
            Assert.Equal(name == "Pilm.Cluster", knowsAkka);
        }
    }

    [Fact]
    public void Only_the_four_libraries_have_public_types() =>
        Assert.Equal(
            ["Pilm.Core", "Pilm.Networks", "Pilm.Cluster", "Pilm.Maps"],
            Product.Where(assembly => assembly.ExportedTypes.Any()).Select(NameOf)
        );

    [Fact]
    public void Every_package_has_a_readme()
    {
        IEnumerable<string> folders = MayKnow.Keys.Select(name => Path.Combine(Places.Root, "src", name));
        string[] packed = [.. folders.Where(IsPacked)];
        Assert.NotEmpty(packed);
        Assert.All(packed, folder => Assert.True(File.Exists(Path.Combine(folder, "README.md"))));

        static bool IsPacked(string folder) =>
            XDocument.Load(Directory.GetFiles(folder, "*.csproj").Single()).Descendants("IsPackable").Any();
    }

    [Fact]
    public void A_project_shows_its_internals_only_to_those_that_use_it()
    {
        foreach (Assembly assembly in Product)
        {
            var friends = assembly
                .GetCustomAttributes<InternalsVisibleToAttribute>()
                .Select(friend => friend.AssemblyName);
            var users = Product.Where(other =>
                other.GetReferencedAssemblies().Any(used => used.Name == NameOf(assembly))
            );
            Assert.Empty(friends.Except([.. users.Select(NameOf), "Pilm.Tests", "Pilm.Benchmarks"]));
        }
    }

    private static string NameOf(Assembly assembly) => assembly.GetName().Name!;

    private static IEnumerable<string> Included(string project, string item) =>
        XDocument.Load(project).Descendants(item).Select(element => element.Attribute("Include")!.Value);
}
