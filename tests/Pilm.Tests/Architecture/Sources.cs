using System.Reflection;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Pilm.Tests.Architecture;

/// <summary>The projects in src/ as the compiler sees them.</summary>
internal static class Sources
{
    private const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    public static Assembly AssemblyOf(string project) =>
        Assembly.Load(
            project switch
            {
                "Pilm" => "Pilm.Core",
                "Pilm.Cli" => "pilm",
                _ => project,
            }
        );

    /// <summary>Each with its path below the project's folder, written with forward slashes.</summary>
    public static SyntaxTree[] Of(string project)
    {
        string folder = Path.Combine(Places.Root, "src", project);
        var paths = Directory
            .GetFiles(folder, "*.cs", SearchOption.AllDirectories)
            .Select(file => Path.GetRelativePath(folder, file).Replace('\\', '/'))
            .Where(path => path.Split('/')[0] is not ("bin" or "obj"));
        return
        [
            .. paths.Select(path =>
                CSharpSyntaxTree.ParseText(File.ReadAllText(Path.Combine(folder, path)), path: path)
            ),
        ];
    }

    public static CSharpCompilation Compile(string project, IEnumerable<SyntaxTree> sources)
    {
        Assembly built = AssemblyOf(project);
        var references = built.GetReferencedAssemblies().Select(Assembly.Load).Append(typeof(object).Assembly);
        return CSharpCompilation.Create(
            built.GetName().Name,
            sources.Append(CSharpSyntaxTree.ParseText(ImplicitUsings)),
            references.Select(assembly => MetadataReference.CreateFromFile(assembly.Location)),
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true)
        );
    }
}
