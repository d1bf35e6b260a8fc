using Akka.Actor;
using Akka.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Pilm;
using Pilm.Cluster;

// Two nodes in one process keep the sample short. In use, each machine runs one, on PostgreSQL.
DirectoryInfo folder = Directory.CreateTempSubdirectory("pilm-sample-");
using IHost first = await StartNode("127.0.0.1:4061");
using IHost second = await StartNode("127.0.0.1:4062");

// A long row of lamps, each seen mixed with its neighbour through a sensor that saturates.
var problem = new LeastSquaresProblem();
Variable[] lamps = [.. Enumerable.Range(0, 20_000).Select(_ => problem.AddVariable(0.5))];
double Brightness(int lamp) => 1 + 0.5 * Math.Sin(lamp / 50.0);
for (int i = 0; i < lamps.Length; i++)
{
    int next = (i + 1) % lamps.Length;
    double reading = 1 - Math.Exp(-Brightness(i) - 0.3 * Brightness(next));
    problem.AddResidual(new Glow(reading), [lamps[i], lamps[next]], Noise.Sigma(0.01));
}

ActorSystem system = first.Services.GetRequiredService<ActorSystem>();
Solution solution = await system.SolveAsync(problem, "lamps", new SolverOptions { Blocks = 8 });
Console.WriteLine($"{solution} Lamp 100 has {solution[lamps[100]][0]:0.0000}; the truth is {Brightness(100):0.0000}.");
await second.StopAsync();
await first.StopAsync();
folder.Delete(recursive: true);
return solution.IsUsable ? 0 : 1;

async Task<IHost> StartNode(string listen)
{
    var options = new PilmNodeOptions
    {
        Listen = listen,
        Store = $"sqlite:{Path.Combine(folder.FullName, "cluster.db")}",
    }.AddResidual<Glow>();
    IHost host = new HostBuilder()
        .ConfigureServices(services => services.AddAkka("lamps", akka => akka.WithPilmNode(options)))
        .Build();
    await host.StartAsync();
    return host;
}

internal readonly record struct Glow(double Reading) : IResidual
{
    public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
        where T : struct, IReal<T> => residuals[0] = 1 - Real.Exp(-x[0] - 0.3 * x[1]) - Reading;
}
