using Akka.Actor;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Hosting;
using Pilm.Cluster.Wire;
using Pilm.Distribution;

namespace Pilm.Benchmarks.Delivery;

/// <summary>A coordinator's messages to a worker on the other node, through the two flow controllers.</summary>
internal sealed class FlowControlLink : ILink, IPlacement
{
    private readonly Attempt _attempt = new("race", Number: 1, Team: 1, TeamSize: 1);
    private readonly Address _destination;
    private readonly NodeContext _node;
    private readonly IActorRef _coordinator;

    public FlowControlLink(LoopbackPair pair, Action<VectorReply> arrived)
    {
        _destination = pair.To.Provider.DefaultAddress;
        _coordinator = pair.From.ActorOf(Props.Empty);
        _node = StartNode(pair.From, ActorRefs.Nobody);
        StartNode(pair.To, pair.To.ActorOf(Props.Create(() => new Worker(arrived))));
    }

    public string Name => "flow-control";

    public Address AddressOf(int node) => _destination;

    public void Send(VectorReply message) =>
        _node.Send(new Deliver(_attempt, Worker: 0, Peer: null, message), _coordinator, ActorRefs.Nobody);

    private NodeContext StartNode(ExtendedActorSystem system, IActorRef region)
    {
        var node = new NodeContext(new MemoryBlockStore(), threads: 1);
        Address address = system.Provider.DefaultAddress;
        node.FlowController = system.ActorOf(
            Props.Create(() => new FlowController(node, region, this, address)),
            FlowController.Name
        );
        return node;
    }

    private sealed class Worker : ReceiveActor
    {
        public Worker(Action<VectorReply> arrived)
        {
            var reassembly = new Reassembly();
            Receive<Deliver>(delivery =>
            {
                if (reassembly.Take(delivery.Peer, delivery.Message) is VectorReply whole)
                    arrived(whole);
            });
        }
    }
}
